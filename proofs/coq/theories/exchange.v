(* The exchange matrix J turns W of the associated system into W of the given one. *)

Load "./lemmas.v".

Section Exchange.
Context {F : fieldType} {n' : nat}.
Local Notation n := n'.+1.
Local Notation J := (@exchange F n).

Lemma JE m (A : 'M[F]_(n, m)) i j : (J *m A) i j = A (rev_ord i) j.
Proof.
have small := ltn_ord i; rewrite mxE (sum_single (rev_ord i)) => [|k /= other]; rewrite mxE /=.
  by rewrite ifT ?mul1r //; lia.
by rewrite ifF ?mul0r //; lia.
Qed.

Lemma JT : J^T = J.
Proof. by apply/matrixP => i j; rewrite !mxE addnC. Qed.

Lemma JJ m (A : 'M[F]_(n, m)) : J *m (J *m A) = A.
Proof. by apply/matrixP => i j; rewrite !JE rev_ordK. Qed.

Lemma flipE (A : 'M[F]_n) i j : (J *m A^T *m J) i j = A (rev_ord j) (rev_ord i).
Proof. by rewrite -mulmxA JE -JT -trmx_mul mxE JE. Qed.

Lemma W_flipped tau a : (forall k, (0 < k <= n)%N -> tau k != 0) ->
  W_ n tau a = J *m (W_ n (tau_hat n tau) (a_hat n tau a))^T *m J.
Proof.
move=> tau0; set W_hat := W_ n (tau_hat n tau) _.
pose M_hat := M_ n (a_hat n tau a); pose M' := J *m M_hat^T *m J.
have regular : M' \in unitmx.
  by rewrite !unitmx_mul unitmx_tr M_unit; have := JJ _ 1%:M; rewrite mulmx1 => /mulmx1_unit[->].
have N_flipped : M' *m (J *m W_hat^T *m J) = N_ n tau.
  rewrite /M' -!mulmxA JJ (mulmxA M_hat^T) -trmx_mul WM mulmxA.
  apply/matrixP => -[i ?] [j ?]; rewrite flipE !mxE /tau_hat /=.
  by do 2 case: eqP => ? //; [congr (tau _) | exfalso ..]; lia.
suff commute : M' *m N_ n tau = N_ n tau *m M_ n a.
  by apply: (can_inj (mulKmx regular)); rewrite N_flipped mulmxA commute mulmxK ?M_unit.
apply/matrixP => i j; have [i_n j_n] := (ltn_ord i, ltn_ord j).
have -> : (N_ n tau *m M_ n a) i j =
    tau i.+1 * (if (i.+1 < j)%N then a i.+1 j else if i.+1 == j then 1 else 0).
  rewrite mxE; case: (ltnP i.+1 n) => [small|large].
    rewrite (sum_single (Ordinal small)) => [|k /= ?]; rewrite !mxE /= ?eqxx //.
    by rewrite ifF ?mul0r //; lia.
  rewrite !ifF ?mulr0; try lia.
  by rewrite big1 // => -[k ?] _; rewrite mxE ifF ?mul0r //=; lia.
rewrite mxE; case: j j_n => -[|j] small /= j_n.
  by rewrite mulr0 big1 // => k _; rewrite [N_ _ _ _ _]mxE mulr0.
rewrite (sum_single (Ordinal (ltnW small))) => [|k /= ?]; rewrite [N_ _ _ _ _]mxE /=; last first.
  by rewrite ifF ?mulr0 //; lia.
rewrite eqxx (ltnS i.+1 j) (eqSS i j) flipE mxE /a_hat /= (subKn i_n) (subKn (ltnW small)).
have -> : (n - j.+1 < n - i.+1)%N = (i < j)%N by lia.
have -> : (n - j.+1 == n - i.+1)%N = (i == j :> nat) by lia.
have ? : tau j.+1 != 0 by apply: tau0; lia.
by case: ltngtP => [_|_|->]; field.
Qed.

End Exchange.
