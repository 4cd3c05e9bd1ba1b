(* Induction on the integers from `first` to `last`, upward and downward. *)

Load "./imports.v".

Lemma upward (P : int -> Prop) (first last : int) :
  P first -> (forall k, first < k <= last -> P (k - 1) -> P k) -> forall k, first <= k <= last -> P k.
Proof.
move=> base step k range; have [m E] : exists m : nat, k = first + m%:Z by exists `|k - first|%N; lia.
elim: m k E range => [|m IH] k E range; first by rewrite E addr0.
by apply: step; [|apply: IH]; lia.
Qed.

Lemma downward (P : int -> Prop) (first last : int) :
  P first -> (forall k, last <= k < first -> P (k + 1) -> P k) -> forall k, last <= k <= first -> P k.
Proof.
move=> base step k range; have [m E] : exists m : nat, k = first - m%:Z by exists `|first - k|%N; lia.
elim: m k E range => [|m IH] k E range; first by rewrite E subr0.
by apply: step; [|apply: IH]; lia.
Qed.

(* Proves A -> B, where the two differ only in how their indices are written. *)
Lemma same_application {A B : Type} (f g : A -> B) a b : f = g -> a = b -> f a = g b.
Proof. by move=> -> ->. Qed.

Lemma same_statement {A B : Prop} : A = B -> A -> B.
Proof. by move=> ->. Qed.

Ltac same :=
  lazymatch goal with |- @eq ?T ?a ?b =>
    tryif constr_eq a b then reflexivity else
    tryif unify T int then ring else
    lazymatch goal with |- ?f ?x = ?g ?y => refine (same_application f g x y _ _); same end
  end.

Ltac reindex := refine (same_statement _); same.
