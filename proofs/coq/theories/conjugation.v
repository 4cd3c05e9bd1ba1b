(* A conjugation respects sums and products, and undoes itself. Complex conjugation is one. *)

Load "./imports.v".

Definition conjugation {F : fieldType} (bar : F -> F) := rmorphism bar /\ involutive bar.

Lemma conjugates {F : fieldType} {bar : F -> F} : conjugation bar ->
  (forall a b, bar (a + b) = bar a + bar b) * (forall a, bar (- a) = - bar a) *
  (forall a b, bar (a * b) = bar a * bar b) * (forall a, bar a^-1 = (bar a)^-1) *
  (forall a n, bar (a ^+ n) = bar a ^+ n) * (forall a, bar (bar a) = a) *
  (forall k : int, bar k%:~R = k%:~R) * (forall n, bar n%:R = n%:R) * (bar 1 = 1) * (bar 0 = 0).
Proof.
case=> morphism twice; pose f := RMorphism morphism.
exact: (rmorphD f, rmorphN f, rmorphM f, fmorphV f, fun a n => rmorphX f n a, twice,
        rmorph_int f, rmorph_nat f, rmorph1 f, rmorph0 f).
Qed.
