(* The inverse of a Vandermonde-like matrix has a displacement of the same rank. *)

Load "./definitions.v".

Theorem inverse_displacement (F : fieldType) n alpha tau a (x : 'I_n -> F)
    (R : 'M_n) (G : 'M_(n, alpha)) (B : 'M_(alpha, n)) :
  let W := W_ n tau a in
  R \in unitmx ->
  diag_inv x *m R - R *m W = G *m B ->
  invmx R *m diag_inv x - W *m invmx R = (invmx R *m G) *m (B *m invmx R).
Proof.
move=> W regular E; rewrite mulmxA -[_ *m G *m B]mulmxA -E.
by rewrite mulmxBr mulmxBl mulKmx // (mulmxA (invmx R)) mulmxK.
Qed.
