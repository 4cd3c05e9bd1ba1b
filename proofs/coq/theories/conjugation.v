(* A conjugation respects sums and products, and undoes itself. Complex conjugation is one. *)

Load "./imports.v".

Definition conjugation {F : fieldType} (bar : F -> F) :=
  [/\ forall a b, bar (a + b) = bar a + bar b, forall a b, bar (a * b) = bar a * bar b & involutive bar].

Lemma conjugates {F : fieldType} {bar : F -> F} : conjugation bar ->
  (forall a b, bar (a + b) = bar a + bar b) * (forall a, bar (- a) = - bar a) *
  (forall a b, bar (a * b) = bar a * bar b) * (forall a, bar a^-1 = (bar a)^-1) *
  (forall a n, bar (a ^+ n) = bar a ^+ n) * (forall a, bar (bar a) = a) *
  (forall k : int, bar k%:~R = k%:~R) * (forall n, bar n%:R = n%:R) * (bar 1 = 1) * (bar 0 = 0).
Proof.
case=> sum product twice.
have zero : bar 0 = 0 by apply: (addrI (bar 0)); rewrite -sum !addr0.
have one : bar 1 = 1 by rewrite -[LHS]mulr1 -{2}(twice 1) -product mul1r twice.
have opposite a : bar (- a) = - bar a by apply: (addrI (bar a)); rewrite -sum !subrr.
have natural n : bar n%:R = n%:R by elim: n => // n IH; rewrite mulrS sum one IH.
do !split=> //; [move=> a | move=> a | by case=> n; rewrite ?opposite natural].
- have [->|a0] := eqVneq a 0; first by rewrite invr0 zero invr0.
  have b0 : bar a != 0 by rewrite -zero (can_eq twice).
  by apply: (mulfI b0); rewrite -product !divff.
- by elim=> // n IH; rewrite !exprS product IH.
Qed.
