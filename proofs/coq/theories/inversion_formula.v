(* Section 1.3: the inversion formula, for every size n = n' + 1 and every displacement rank alpha.
   The associated system uses tau_n and the a_(j,n). They are free, except that tau_n is not zero. *)

Load "./exchange.v".

Section Inversion.
Variables (F : fieldType) (n' alpha : nat).
Local Notation n := n'.+1.
Variables (tau : nat -> F) (a : nat -> nat -> F) (Q_hat : nat -> {poly F}).
Variables (x : 'I_n -> F) (R : 'M[F]_n) (G : 'M[F]_(n, alpha)) (B : 'M[F]_(alpha, n)).

Definition hypotheses :=
  [/\ forall k, (0 < k <= n)%N -> tau k != 0,
      forall i, x i != 0,
      recurrence n (tau_hat n tau) (a_hat n tau a) Q_hat,
      diag_inv x *m R - R *m W_ n tau a = G *m B
    & R \in unitmx].

Let J : 'M[F]_n := exchange n.
Let W_hat := W_ n (tau_hat n tau) (a_hat n tau a).
Let c := diag x *m (invmx R)^T *m B^T.
Let d := G^T *m (invmx R)^T *m J *m invmx (S_ n Q_hat).

Theorem inversion_formula :
  hypotheses ->
  invmx R =
  J *m \sum_(i < alpha) (\sum_(k < n) d i k *: W_hat^T ^+ k) *m (V_ Q_hat x)^T *m diag (fun j => c j i).
Proof.
case=> tau0 x0 rec displacement regular; set X := invmx R; set W := W_ n tau a.
have S_regular : S_ n Q_hat \in unitmx by apply: (S_unit rec) => k ?; apply: tau0; lia.
have inverse : X *m diag_inv x - W *m X = X *m G *m (B *m X).
  rewrite mulmxA -[_ *m G *m B]mulmxA -displacement.
  by rewrite mulmxBr mulmxBl mulKmx // (mulmxA X) mulmxK.
(* Column j of each side solves the same system, whose matrix is I - x_j W. We transpose it. *)
apply: trmx_inj; apply/row_matrixP => j; pose T := 1%:M - x j *: W^T.
have T_regular : T \in unitmx.
  by rewrite -unitmx_tr linearB linearZ /= trmx1 trmxK resolvent_unit.
apply: (can_inj (mulmxK T_regular)).
have -> : row j X^T *m T = row j c *m (X *m G)^T.
  rewrite -[RHS]row_mul /c -/X -(mulmxA (diag x)) -trmx_mul -mulmxA -trmx_mul -inverse row_diag.
  rewrite [(_ - _)^T]linearB /= (trmx_mul W) (trmx_mul X) tr_diag_mx.
  rewrite [row j (_ - _)]linearB /= row_diag row_mul.
  by have ? := x0 j; rewrite /T; entrywise; field.
have JT' : J *m T = (1%:M - x j *: W_hat) *m J.
  rewrite /T /W W_flipped // -/W_hat trmx_mul (trmx_mul J) JT trmxK mulmxBr mulmxBl mulmx1 mul1mx.
  by rewrite -scalemxAr JJ scalemxAl.
have -> : (X *m G)^T = d *m S_ n Q_hat *m J.
  by rewrite mulmxKV // -[_ *m J *m J]mulmxA -[J *m J]mulmx1 -[J *m J *m _]mulmxA JJ mulmx1 trmx_mul.
rewrite trmx_mul JT [in RHS]row_mul -[RHS]mulmxA JT' [LHS]mulmxA [RHS]mulmxA; congr (_ *m J).
rewrite mulmx_sum_row [_^T]linear_sum [row j _ in RHS]linear_sum mulmx_suml /=; apply: eq_bigr => i _.
rewrite trmx_mul [(diag _)^T]tr_diag_mx row_diag [row j c _ _]mxE -scalemxAl; congr (_ *: _).
rewrite row_mul [LHS]mulmx_sum_row trmx_mul trmxK [in RHS]row_mul [_^T in RHS]linear_sum.
rewrite mulmx_sumr mulmx_suml /=.
apply: eq_bigr => k _; rewrite [row i d _ _]mxE (S_row_from_V rec x j) -/W_hat [(_ *: _)^T]linearZ /=.
have -> : (W_hat^T ^+ k)^T = W_hat ^+ k.
  by elim: (nat_of_ord k) => [|l IH]; rewrite ?trmx1 // exprS exprSr trmx_mul IH trmxK.
by rewrite exprSr -mulmxE; move: (W_hat ^+ k) (d i k) => ? ?; entrywise; ring.
Qed.

End Inversion.

(* The hypotheses hold for a concrete 3 x 3 rational matrix, with alpha = 2. *)
Section Example.
Let table m n (rows : seq (seq int)) : 'M[rat]_(m, n) := \matrix_(i, j) ((nth [::] rows i)`_j)%:~R.
Let tau k : rat := ([:: 1; 2; 3; 5]`_k)%:~R.
Let a j k : rat := (j + k)%:R.
Let x (i : 'I_3) : rat := ([:: 1; 2; -1]`_i)%:~R.
Let R := table 3 3 [:: [:: 1; 2; 2]; [:: 0; 2; 14]; [:: -1; 1; -12]].
Let G := table 3 2 [:: [:: 1; 0]; [:: 0; 1]; [:: 1; 1]].
Let B := table 2 3 [:: [:: 1; 0; 2]; [:: 0; 1; 1]].

Theorem hypotheses_can_hold : exists Q_hat, hypotheses _ _ _ tau a Q_hat x R G B.
Proof.
have [Q_hat rec] := recurrence_exists 3 (tau_hat 3 tau) (a_hat 3 tau a); exists Q_hat; split=> //.
- by do 4 case=> //.
- by case; do 3 case=> //.
- apply: (can_inj (mulmxK (M_unit 3 a))); rewrite mulmxBl -(mulmxA R) WM.
  apply/matrixP => i j; rewrite !(mxE, big_ord_recl, big_ord0); apply/eqP.
  by case: i j => -[|[|[|//]]] ? [[|[|[|//]]] ?]; vm_compute.
- pose inverse := (-62)%:~R^-1 *: table 3 3 [:: [:: -38; 26; 24]; [:: -14; -10; -14]; [:: 2; -3; 2]].
  suff /mulmx1_unit[] : R *m inverse = 1%:M by [].
  apply/matrixP => i j; rewrite !(mxE, big_ord_recl, big_ord0); apply/eqP.
  by case: i j => -[|[|[|//]]] ? [[|[|[|//]]] ?]; vm_compute.
Qed.

End Example.
