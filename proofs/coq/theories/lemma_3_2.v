(* Lemma 3.2: the generators give every entry above the diagonal. Here j and k count from 1, as in the
   lemma, so entry (j, k) is t_j next to the diagonal, and a_(j-1,k-1) beyond. *)

Load "./quasiseparable.v".

Section Lemma_3_2.
Variables (F : fieldType) (alpha beta gamma theta t : nat -> F).

Let table m n (rows : seq (seq F)) : 'M[F]_(m, n) := \matrix_(i, j) (nth [::] rows i)`_j.
Let g j := table 1 2 [:: [:: t j; - beta j]].
Let b i := table 2 2 [:: [:: 0; 0]; [:: gamma i; alpha i]].
Let h := table 2 1 [:: [:: 1]; [:: 0]].

Theorem lemma_3_2 j k :
  (0 < j < k)%N ->
  g j *m (\prod_(j.+1 <= i < k) b i) *m h
  = (if k == j.+1 then t j else a_ alpha beta gamma theta j.-1 k.-1)%:M.
Proof.
pose entry k := if k == j.+1 then t j else a_ alpha beta gamma theta j.-1 k.-1.
case/andP=> j0 jk; rewrite -/(entry k).
suff -> : g j *m (\prod_(j.+1 <= i < k) b i)
          = table 1 2 [:: [:: entry k; - beta j * \prod_(j.+1 <= i < k) alpha i]].
  by apply/matrixP => r c; rewrite !ord1 !mxE !big_ord_recl big_ord0 !mxE /= mulr1 mulr0 !addr0.
elim: k jk => // k IH; rewrite ltnS leq_eqVlt => /predU1P[<-|jk].
  by rewrite !big_geq // mulmx1 mulr1 /entry eqxx.
rewrite !big_nat_recr //= -mulmxE mulmxA IH // {2}/entry /a_ /= prednK // eqSS gtn_eqF // ltn_eqF //.
apply/rowP => c; rewrite !mxE !big_ord_recl big_ord0 !mxE /=.
by case: c => -[|[|//]] _ /=; rewrite mulr0 add0r addr0 ?mulrA.
Qed.

End Lemma_3_2.
