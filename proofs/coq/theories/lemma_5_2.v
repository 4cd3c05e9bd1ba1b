(* Lemma 5.2: one step of the semiseparable recurrence, from G and Q to G' and Q', on the columns. *)

Load "./columns.v".

Theorem lemma_5_2 (F : fieldType) n (alpha beta gamma delta theta : F) (G Q G' Q' : {poly F}) :
  G' = alpha *: G + beta *: ((delta *: 'X + theta%:P) * Q) ->
  Q' = gamma *: G + (delta *: 'X + theta%:P) * Q ->
  let t := column n G in let s := column n Q in
  column n G' = alpha *: t + beta *: ((delta *: Z_ n + theta%:M) *m s) /\
  column n Q' = gamma *: t + (delta *: Z_ n + theta%:M) *m s.
Proof. by move=> -> ->; rewrite !columnD !columnZ column_linear. Qed.
