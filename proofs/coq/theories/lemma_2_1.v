(* Lemma 2.1, with its correction: Omega is lower triangular, and A upper triangular.
   drsubmx removes the first row and column; usubmx and lsubmx are the first row and the first column. *)

Load "./definitions.v".
Load "./entrywise.v".

Section Lemma_2_1.
Variables (F : fieldType) (n alpha : nat).
Variables (d : F) (u : 'rV[F]_n) (l : 'cV[F]_n) (R22 : 'M[F]_n).
Variables (Omega A : 'M[F]_(1 + n)) (G : 'M[F]_(1 + n, alpha)) (B : 'M[F]_(alpha, 1 + n)).

Theorem lemma_2_1 :
  let R := block_mx d%:M u l R22 in
  let schur := R22 - d^-1 *: (l *m u) in
  d != 0 ->
  (forall i j : 'I_(1 + n), (i < j)%N -> Omega i j = 0) ->
  (forall i j : 'I_(1 + n), (j < i)%N -> A i j = 0) ->
  Omega *m R - R *m A = G *m B ->
  exists (G' : 'M_(n, alpha)) (B' : 'M_(alpha, n)),
    [/\ col_mx 0 G' = G - col_mx 1%:M (d^-1 *: l) *m usubmx G,
        row_mx 0 B' = B - lsubmx B *m row_mx 1%:M (d^-1 *: u)
      & drsubmx Omega *m schur - schur *m drsubmx A = G' *m B'].
Proof.
move=> R schur d0 lower upper E.
have Omega0 : ursubmx Omega = 0 by apply/matrixP => i j; rewrite !mxE lower // ord1.
have A0 : dlsubmx A = 0 by apply/matrixP => i j; rewrite !mxE upper // ord1.
exists (dsubmx G - d^-1 *: (l *m usubmx G)), (rsubmx B - d^-1 *: (lsubmx B *m u)); split.
- by rewrite -[X in _ = X - _]vsubmxK mul_col_mx mul1mx opp_col_mx add_col_mx subrr scalemxAl.
- by rewrite -[X in _ = X - _]hsubmxK mul_mx_row mulmx1 opp_row_mx add_row_mx subrr scalemxAr.
move: E; rewrite -{1}[Omega]submxK -{1}[A]submxK -{1}[G]vsubmxK -{1}[B]hsubmxK Omega0 A0.
rewrite [ulsubmx Omega]mx11_scalar [ulsubmx A]mx11_scalar !mulmx_block mul_col_row.
rewrite opp_block_mx add_block_mx => /eq_block_mx[E11 E12 E21 E22].
rewrite [RHS]mulmxBl ![in RHS]mulmxBr -!scalemxAl -!scalemxAr -!mulmxA.
rewrite (mulmxA (usubmx G)) (mulmxA (dsubmx G)) -E11 -E12 -E21 -E22 /schur.
by entrywise; field.
Qed.

End Lemma_2_1.
