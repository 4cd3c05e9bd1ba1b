(* Section 5: column k + 1 of S_PQ is `column n (Q k)`, the first n coefficients of Q_k. *)

Load "./definitions.v".

Section Columns.
Context {F : fieldType} (n : nat).

Definition column (p : {poly F}) : 'cV[F]_n := \col_i p`_i.

Lemma columnD p q : column (p + q) = column p + column q.
Proof. by apply/colP => i; rewrite !mxE coefD. Qed.

Lemma columnN p : column (- p) = - column p.
Proof. by apply/colP => i; rewrite !mxE coefN. Qed.

Lemma columnZ c p : column (c *: p) = c *: column p.
Proof. by apply/colP => i; rewrite !mxE coefZ. Qed.

Lemma columnX p : column ('X * p) = Z_ n *m column p.
Proof.
apply/colP => -[[|i] small]; rewrite !mxE coefXM /=; first by rewrite big1 // => j _; rewrite mxE mul0r.
rewrite (bigD1 (Ordinal (ltnW small))) //= !mxE eqxx mul1r big1 ?addr0 // => j.
by rewrite !mxE eqSS -val_eqE eq_sym => /negbTE ->; rewrite mul0r.
Qed.

Lemma column_linear a b p : column ((a *: 'X + b%:P) * p) = (a *: Z_ n + b%:M) *m column p.
Proof.
by rewrite mulrDl -scalerAl mul_polyC columnD !columnZ columnX mulmxDl -scalemxAl mul_scalar_mx.
Qed.

End Columns.
