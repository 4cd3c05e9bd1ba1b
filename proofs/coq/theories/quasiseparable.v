(* Quasiseparable polynomials, and the entries that Lemma 3.1 gives to their M. *)

Load "./definitions.v".

Section Quasiseparable.
Context {F : fieldType}.
Variables (n : nat) (alpha beta gamma delta theta : nat -> F).

(* The two-term recurrence of Section 1.4.1. It starts from G_0 = 0, and delta_0 stands for Q_0. *)
Definition quasiseparable (G Q : nat -> {poly F}) :=
  [/\ G 0%N = 0, Q 0%N = (delta 0%N)%:P,
      forall k, (0 < k < n)%N -> G k = alpha k *: G k.-1 + beta k *: Q k.-1
    & forall k, (0 < k < n)%N -> Q k = gamma k *: G k.-1 + (delta k *: 'X + (theta k)%:P) * Q k.-1].

Definition a_ j k :=
  if j.+1 == k then - theta k else - beta j.+1 * (\prod_(j.+2 <= i < k) alpha i) * gamma k.

(* Steps of the proofs: G_k is this sum, and with it the two forms of the recurrence agree. *)
Definition G_sum (Q : nat -> {poly F}) k :=
  \sum_(j < k) (beta j.+1 * \prod_(j.+2 <= i < k.+1) alpha i) *: Q j.

Lemma G_sum_step Q k : G_sum Q k.+1 = alpha k.+1 *: G_sum Q k + beta k.+1 *: Q k.
Proof.
rewrite /G_sum big_ord_recr /= big_geq // mulr1 scaler_sumr; congr (_ + _).
apply: eq_bigr => -[j jk] _; rewrite big_nat_recr //= scalerA; congr (_ *: _).
by rewrite mulrA mulrC.
Qed.

Lemma both_forms Q k :
  delta k.+1 *: ('X * Q k) - \sum_(j < k.+1) a_ j k.+1 *: Q j
  = gamma k.+1 *: G_sum Q k + (delta k.+1 *: 'X + (theta k.+1)%:P) * Q k.
Proof.
have -> : gamma k.+1 *: G_sum Q k = - \sum_(j < k) a_ j k.+1 *: Q j.
  rewrite scaler_sumr -sumrN; apply: eq_bigr => -[j jk] _; rewrite /a_ /= ltn_eqF //.
  by rewrite scalerA -scaleNr !mulNr opprK mulrC.
rewrite big_ord_recr /= {2}/a_ eqxx scaleNr mulrDl mul_polyC -scalerAl.
by rewrite opprB addrA addrC.
Qed.

End Quasiseparable.
