(* A tactic that moves each transpose inward, until it stands on a single matrix. *)

Load "./imports.v".

Section Transposes.
Context {F : fieldType} {m n : nat} (A B : 'M[F]_(m, n)) (c : F).
Lemma transposeD : (A + B)^T = A^T + B^T. Proof. exact: linearD. Qed.
Lemma transposeN : (- A)^T = - A^T. Proof. exact: linearN. Qed.
Lemma transposeZ : (c *: A)^T = c *: A^T. Proof. exact: linearZ. Qed.
End Transposes.

Ltac push_transposes := rewrite ?(transposeD, transposeN, transposeZ, trmx_mul, trmxK, trmx0, trmx1).
