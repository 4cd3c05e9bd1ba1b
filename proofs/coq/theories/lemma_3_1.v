(* Lemma 3.1: a quasiseparable system follows the general recurrence, with tau_k = delta_k and these a_jk. *)

Load "./quasiseparable.v".

Theorem lemma_3_1 (F : fieldType) n (alpha beta gamma delta theta : nat -> F) G Q :
  quasiseparable n alpha beta gamma delta theta G Q -> recurrence n delta (a_ alpha beta gamma theta) Q.
Proof.
case=> G0 Q0 Gk Qk; split=> // -[|k] // small; rewrite Qk //= both_forms; congr (_ *: _ + _).
elim: k small => [|k IH] small; first by rewrite /G_sum big_ord0.
by rewrite G_sum_step -(IH (ltnW small)) (Gk k.+1 (ltnW small)).
Qed.
