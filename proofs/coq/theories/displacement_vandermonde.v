(* Section 1.1.1: the displacement equation of V, and that of S, which compares its coefficients. *)

Load "./lemmas.v".

Theorem displacement_vandermonde (F : fieldType) n tau a Q (x : 'I_n -> F) :
  recurrence n tau a Q ->
  let V := V_ Q x in let S := S_ n Q in let M := M_ n a in let N := N_ n tau in
  V *m M - diag x *m V *m N = ones n *m first_only n (tau 0%N) /\
  S *m M - Z_ n *m S *m N = (first_only n 1)^T *m first_only n (tau 0%N).
Proof.
case: n x => [|n] x rec /=; first by split; apply/matrixP => -[].
by split; [apply: V_displacement | apply: S_displacement].
Qed.
