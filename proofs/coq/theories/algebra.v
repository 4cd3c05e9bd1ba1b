(* Tools for the proofs below. *)

Load "./imports.v".

Lemma adding {U : Type} {V : zmodType} {l r : U} (known : l = r) (f : U -> V) (L R : V) :
  L - (f l - f r) = R -> L = R.
Proof. by rewrite known subrr subr0. Qed.

Lemma named {F : fieldType} {a : F} : a != 0 -> exists2 b, b = a & b != 0.
Proof. by exists a. Qed.

Lemma inverse_is {F : fieldType} {a b : F} : a * b = 1 -> a^-1 = b.
Proof.
have [->|a0 ab] := eqVneq a 0; first by rewrite mul0r => /eqP; rewrite eq_sym oner_eq0.
by rewrite -[LHS]mulr1 -ab mulKf.
Qed.

Ltac conjuncts := repeat lazymatch goal with |- _ /\ _ => split end.
Ltac nonzero := repeat (apply/andP; split); done.
