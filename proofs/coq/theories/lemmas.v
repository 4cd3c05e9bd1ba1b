(* Steps that several proofs share. No statement here needs to be read: Coq checks them. *)

Load "./definitions.v".
Load "./entrywise.v".

Section Lemmas.
Context {F : fieldType}.

Lemma sum_single {V : zmodType} {n} (k : 'I_n) (f : 'I_n -> V) :
  (forall i : 'I_n, i != k :> nat -> f i = 0) -> \sum_i f i = f k.
Proof. by move=> zero; rewrite (bigD1 k) //= big1 ?addr0. Qed.

Lemma upper_unit n (A : 'M[F]_n) :
  (forall i j : 'I_n, (j < i)%N -> A i j = 0) -> (forall i, A i i != 0) -> A \in unitmx.
Proof.
move=> upper diagonal; rewrite unitmxE unitfE -det_tr det_trig.
  by apply/prodf_neq0 => i _; rewrite mxE.
by apply/is_trig_mxP => i j ij; rewrite mxE upper.
Qed.

Lemma pencil_unit n tau a (x : F) : M_ n a - x *: N_ n tau \in unitmx.
Proof.
apply: upper_unit => [i j ji|i]; rewrite !mxE.
  by rewrite !ifF ?mulr0 ?subr0 //; lia.
by rewrite ltnn eqxx ifF ?mulr0 ?subr0 ?oner_neq0 //; lia.
Qed.

Lemma M_unit n (a : nat -> nat -> F) : M_ n a \in unitmx.
Proof. by have := pencil_unit n (fun=> 0) a 0; rewrite scale0r subr0. Qed.

Lemma WM n (tau : nat -> F) a : W_ n tau a *m M_ n a = N_ n tau.
Proof. by rewrite mulmxKV ?M_unit. Qed.

Lemma resolvent_unit n tau a (x : F) : 1%:M - x *: W_ n tau a \in unitmx.
Proof.
have := pencil_unit n tau a x.
by rewrite -(WM n tau a) -{1}[M_ n a]mul1mx scalemxAl -mulmxBl unitmx_mul => /andP[].
Qed.

Lemma diagE n m x (A : 'M[F]_(n, m)) i j : (diag x *m A) i j = x i * A i j.
Proof. by rewrite mul_diag_mx !mxE. Qed.

Lemma row_diag n m x (A : 'M[F]_(n, m)) i : row i (diag x *m A) = x i *: row i A.
Proof. by apply/rowP => j; rewrite mxE diagE !mxE. Qed.

Lemma diag_invK {n} {x : 'I_n -> F} : (forall i, x i != 0) -> diag x *m diag_inv x = 1%:M.
Proof. by move=> x0; apply/matrixP => i j; rewrite diagE !mxE mulrnAr divff. Qed.

Section Recurrence.
Context {n' : nat} {tau : nat -> F} {a : nat -> nat -> F} {Q : nat -> {poly F}}.
Local Notation n := n'.+1.
Hypothesis rec : recurrence n tau a Q.
Local Notation M := (M_ n a).
Local Notation N := (N_ n tau).
Local Notation W := (W_ n tau a).

(* Column k of the displacement equation is the recurrence for Q_k. *)
Lemma recurrence_column (k : 'I_n) :
  \sum_j M j k *: Q j - 'X * (\sum_j N j k *: Q j) = (first_only n (tau 0%N) 0 k)%:P.
Proof.
have -> : \sum_j M j k *: Q j = Q k + \sum_(j < k) a j k *: Q j.
  rewrite (bigD1 k) //= mxE ltnn eqxx scale1r; congr (_ + _).
  rewrite (big_ord_widen n (fun j => a j k *: Q j)) 1?ltnW // big_mkcond [RHS]big_mkcond /=.
  apply: eq_bigr => j _; rewrite mxE -val_eqE /=.
  by case: ltngtP; rewrite ?scale0r.
case: k rec => [[|k] kn] [Q0 Qk]; rewrite mxE /=.
  by rewrite big_ord0 addr0 big1 ?mulr0 ?subr0 // => j _; rewrite mxE scale0r.
rewrite Qk // subrK (sum_single (Ordinal (ltnW kn))) => [|j /negbTE jk]; rewrite mxE /= eqSS.
  by rewrite eqxx scalerAr subrr.
by rewrite jk scale0r.
Qed.

Lemma V_displacement x : V_ Q x *m M - diag x *m V_ Q x *m N = ones n *m first_only n (tau 0%N).
Proof.
apply/matrixP => i k; rewrite -mulmxA 2![in LHS]mxE [X in _ + X]mxE diagE.
rewrite [RHS]mxE big_ord1 [ones n _ _]mxE mul1r.
rewrite -[RHS](hornerC _ (x i)) -recurrence_column hornerD hornerN hornerM hornerX !horner_sum mxE.
by congr (_ - _ * _); apply: eq_bigr => j _; rewrite hornerZ mulrC [V_ _ _ _ _]mxE.
Qed.

Lemma shiftE m (A : 'M[F]_(n, m)) (i : 'I_n) k :
  (Z_ n *m A) i k = if i == 0%N :> nat then 0 else A (inord i.-1) k.
Proof.
rewrite mxE; case: i => [[|i] small] /=; first by rewrite big1 // => j _; rewrite mxE mul0r.
rewrite (sum_single (inord i)) => [|j]; rewrite mxE /= inordK 1?ltnW // eqSS ?eqxx ?mul1r //.
by rewrite eq_sym => /negbTE ->; rewrite mul0r.
Qed.

Lemma S_displacement :
  S_ n Q *m M - Z_ n *m S_ n Q *m N = (first_only n 1)^T *m first_only n (tau 0%N).
Proof.
apply/matrixP => i k; rewrite -mulmxA 2![in LHS]mxE [X in _ + X]mxE shiftE.
have -> : ((first_only n 1)^T *m first_only n (tau 0%N)) i k = (first_only n (tau 0%N) 0 k)%:P`_i.
  by rewrite coefC mxE big_ord1 2!mxE; case: ifP; rewrite ?mul1r ?mul0r.
rewrite -recurrence_column coefB coefXM !coef_sum mxE; congr (_ - _).
  by apply: eq_bigr => j _; rewrite coefZ mulrC [S_ _ _ _ _]mxE.
case: ifP => // _; apply: eq_bigr => j _; rewrite coefZ mulrC [S_ _ _ _ _]mxE inordK //.
by have := ltn_ord i; lia.
Qed.

Let s := first_only n (tau 0%N) *m invmx M.

Lemma V_row x i : row i (V_ Q x) - x i *: (row i (V_ Q x) *m W) = s.
Proof.
apply: (canRL (mulmxK (M_unit n a))).
rewrite mulmxBl -scalemxAl -mulmxA WM -!row_mul -row_diag mulmxA -linearB /= V_displacement.
by apply/rowP => k; rewrite 2!mxE big_ord1 mxE mul1r.
Qed.

Lemma S_row (k : 'I_n) : row k (S_ n Q) = s *m W ^+ k.
Proof.
have -> : row k (S_ n Q) = row (inord k) (S_ n Q) by rewrite inord_val.
have E : S_ n Q = Z_ n *m (S_ n Q *m W) + (first_only n 1)^T *m s.
  by rewrite /W_ /s !mulmxA -mulmxDl -S_displacement addrC subrK mulmxK ?M_unit.
case: k => /=; elim=> [|k IH] small; rewrite E; apply/rowP => j.
  by rewrite expr0 mulmx1 2!mxE shiftE inordK //= add0r mxE big_ord1 2!mxE inordK //= mul1r.
rewrite exprSr -mulmxE (mulmxA s) -IH 1?ltnW // -row_mul [RHS]mxE 2!mxE shiftE inordK //=.
by rewrite [X in _ + X]mxE big_ord1 [_^T _ _]mxE [first_only _ _ _ _]mxE inordK //= mul0r addr0.
Qed.

(* Row k of S, from any row of V. Lemma 6.1 and the inversion formula both rest on this. *)
Lemma S_row_from_V x i (k : 'I_n) :
  row k (S_ n Q) = row i (V_ Q x) *m W ^+ k - x i *: (row i (V_ Q x) *m W ^+ k.+1).
Proof. by rewrite S_row -(V_row x i) mulmxBl -scalemxAl exprS -[_ *m W *m _]mulmxA. Qed.

Lemma S_unit : (forall k, (k < n)%N -> tau k != 0) -> S_ n Q \in unitmx.
Proof.
move=> tau0; case: rec => Q0 Qk.
have upper k : (k < n)%N -> forall i, (k < i)%N -> (Q k)`_i = 0.
  elim/ltn_ind: k => -[|k] IH kn [|i] // ki; first by rewrite Q0 coefC.
  rewrite Qk // coefB coefZ coefXM /= (IH k _ (ltnW kn)) // mulr0 coef_sum big1 ?subr0 // => -[j jk] _.
  by rewrite coefZ IH ?mulr0 //=; lia.
apply: upper_unit => [i j ji|[k kn]]; rewrite mxE /=; first exact: upper.
elim: k kn => [|k IH] kn; first by rewrite Q0 coefC tau0.
rewrite Qk // coefB coefZ coefXM /= coef_sum big1 => [|[j jk] _].
  by rewrite subr0 mulf_neq0 ?tau0 ?IH // ltnW.
by rewrite coefZ upper ?mulr0 //=; lia.
Qed.

End Recurrence.

(* Any coefficients define a system, so `recurrence` is no restriction on them. *)
Lemma recurrence_exists n (tau : nat -> F) a : exists Q, recurrence n tau a Q.
Proof.
elim: n => [|n [Q [Q0 Qk]]]; first by exists (fun=> (tau 0%N)%:P); split=> // k; lia.
pose next := tau n *: ('X * Q n.-1) - \sum_(j < n) a j n *: Q j.
exists (fun k => if (0 < k)%N && (k == n) then next else Q k); split=> // k /andP[k0 kn].
rewrite k0 /= [X in 'X * X]ifF; last by lia.
rewrite (eq_bigr (fun j : 'I_k => a j k *: Q j)) => [|[j jk] _]; last by rewrite ifF //=; lia.
by case: eqP => [->|?] //; apply: Qk; lia.
Qed.

End Lemmas.
