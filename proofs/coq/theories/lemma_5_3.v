(* Lemma 5.3: one step of the well-free recurrence, from P and Q to Q', on the columns.
   The first step has P = 0. *)

Load "./columns.v".

Theorem lemma_5_3 (F : fieldType) n (alpha beta gamma delta : F) (P Q Q' : {poly F}) :
  Q' = (alpha *: 'X - delta%:P) * Q - (beta *: 'X + gamma%:P) * P ->
  column n Q' = (alpha *: Z_ n - delta%:M) *m column n Q - (beta *: Z_ n + gamma%:M) *m column n P.
Proof. by move=> ->; rewrite columnD columnN -polyCN !column_linear raddfN. Qed.
