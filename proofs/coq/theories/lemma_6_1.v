(* Lemma 6.1, for every size n = n' + 1. Here k counts from 0, so the paper's d_k W^(k-1) is
   d k.+1 *: W ^+ k. The paper's F_k(1/x_i) is f k i. *)

Load "./lemmas.v".

Section Lemma_6_1.
Variables (F : fieldType) (n' : nat).
Local Notation n := n'.+1.
Variables (tau : nat -> F) (a : nat -> nat -> F) (Q : nat -> {poly F}) (x : 'I_n -> F) (d : nat -> F).

Definition defines_F (f : nat -> 'I_n -> F) := forall i,
  f (n - 1)%N i = 0 /\ forall k, (k < n - 1)%N -> f k i = (x i)^-1 * (f k.+1 i + d k.+2).

Theorem lemma_6_1 f :
  recurrence n tau a Q -> (forall i, x i != 0) -> defines_F f ->
  let V_F : 'M_n := \matrix_(i, k) f k i in
  V_ Q x *m (\sum_(k < n) d k.+1 *: W_ n tau a ^+ k)
  = (\sum_(k < n) d k.+1 *: diag_inv x ^+ k) *m V_ Q x - V_F *m S_ n Q.
Proof.
move=> rec x0 is_F V_F; apply/row_matrixP => i; have [] := is_F i; rewrite subn1 /= => last_f next_f.
set W := W_ n tau a; set q := row i (V_ Q x); pose p k := q *m W ^+ k.
have scaled k : row i (diag_inv x ^+ k *m V_ Q x) = (x i)^-1 ^+ k *: q.
  by elim: k => [|k IH]; rewrite ?mul1mx ?scale1r // !exprS -mulmxA row_diag IH scalerA.
rewrite linearB /= [in LHS]row_mul -/q mulmx_sumr mulmx_suml linear_sum /= row_mul mulmx_sum_row.
under eq_bigr do rewrite -scalemxAr -/(p _).
under [X in _ = X - _]eq_bigr do rewrite -scalemxAl linearZ /= scaled scalerA.
under [X in _ = _ - X]eq_bigr do rewrite (S_row_from_V rec x i) 2!mxE -/q -/W -!/(p _).
suff partial m : (m <= n')%N ->
  \sum_(k < m.+1) d k.+1 *: p k + f m i *: (x i *: p m.+1 - (x i)^-1 ^+ m *: q)
  = \sum_(k < m.+1) (d k.+1 * (x i)^-1 ^+ k) *: q - \sum_(k < m.+1) f k i *: (p k - x i *: p k.+1).
  by rewrite -partial // last_f scale0r addr0.
elim: m => [|m IH] small.
  by rewrite !big_ord1 /= {1 3}/p !expr0 mulmx1; entrywise; ring.
rewrite 3![\sum_(k < m.+2) _]big_ord_recr /= opprD [RHS]addrACA -IH 1?ltnW // (next_f m) // exprS.
by have ? := x0 i; move: (p m.+1) (p m.+2) (_ ^+ m) => ? ? ?; entrywise; field.
Qed.

(* The recurrence for F has a solution, so the lemma is about something. *)
Theorem F_exists : exists f, defines_F f.
Proof using.
pose fix back r i {struct r} := if r is r.+1 then (x i)^-1 * (back r i + d (n - r)%N) else 0.
exists (fun k => back (n - 1 - k)%N) => i; split=> [|k small]; first by rewrite subnn.
by rewrite -[(n - 1 - k)%N]subnSK //=; congr (_ * (_ + d _)); lia.
Qed.

End Lemma_6_1.
