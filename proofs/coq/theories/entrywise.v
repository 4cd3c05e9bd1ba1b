(* A tactic for matrix identities. It multiplies both sides out, and leaves one entry of each, in which
   every product of matrices is an unknown. `ring` or `field` can then compare the coefficients. *)

Load "./imports.v".

Section Entries.
Context {F : fieldType} {m n : nat} {i : 'I_m} {j : 'I_n}.

(* L is a product of single matrices, X is being multiplied out, and R has yet to be. *)
Definition entry {p q} (L : 'M[F]_(m, p)) (X : 'M_(p, q)) (R : 'M_(q, n)) a := (L *m X *m R) i j = a.

Lemma entries {X Y : 'M[F]_(m, n)} {a b} :
  entry 1%:M X 1%:M a -> entry 1%:M Y 1%:M b -> a = b -> X i j = Y i j.
Proof. by rewrite /entry !mul1mx !mulmx1 => -> ->. Qed.

Context {p q r : nat} {L : 'M[F]_(m, p)} {A B : 'M[F]_(p, q)} {R : 'M[F]_(q, n)} {a b c : F}.

Lemma entry_sum : entry L A R a -> entry L B R b -> entry L (A + B) R (a + b).
Proof. by move=> <- <-; rewrite /entry mulmxDr mulmxDl mxE. Qed.
Lemma entry_opposite : entry L A R a -> entry L (- A) R (- a).
Proof. by move=> <-; rewrite /entry mulmxN mulNmx mxE. Qed.
Lemma entry_multiple : entry L A R a -> entry L (c *: A) R (c * a).
Proof. by move=> <-; rewrite /entry -scalemxAr -scalemxAl mxE. Qed.
Lemma entry_zero : entry L 0 R 0.
Proof. by rewrite /entry mulmx0 mul0mx mxE. Qed.
Lemma entry_product {X : 'M_(p, r)} {Y} : entry L X (Y *m R) a -> entry L (X *m Y) R a.
Proof. by rewrite /entry !mulmxA. Qed.
Lemma entry_next {Y : 'M_(q, r)} {Z} : entry (L *m A) Y Z a -> entry L A (Y *m Z) a.
Proof. by rewrite /entry !mulmxA. Qed.
Lemma entry_scalar {Z} : entry L (c *: 1%:M) Z a -> entry L c%:M Z a.
Proof. by rewrite scalemx1. Qed.
Lemma entry_skip {Y : 'M_(p, r)} {Z} : entry L Y Z a -> entry L 1%:M (Y *m Z) a.
Proof. by rewrite /entry mulmx1 mulmxA. Qed.
Lemma entry_last {X} : entry L X 1%:M ((L *m X) i j).
Proof. by rewrite /entry mulmx1. Qed.
Lemma entry_end {X} : entry X 1%:M 1%:M (X i j).
Proof. by rewrite /entry !mulmx1. Qed.
End Entries.

Ltac multiply_out :=
  lazymatch goal with
  | |- entry _ (_ + _) _ _ => eapply entry_sum; multiply_out
  | |- entry _ (- _) _ _ => eapply entry_opposite; multiply_out
  | |- entry _ (_ *: _) _ _ => eapply entry_multiple; multiply_out
  | |- entry _ (_ *m _) _ _ => eapply entry_product; multiply_out
  | |- entry _ 0 _ _ => eapply entry_zero
  | |- entry _ 1%:M (_ *m _) _ => eapply entry_skip; multiply_out
  | |- entry _ 1%:M _ _ => eapply entry_end
  | |- entry _ _%:M _ _ => eapply entry_scalar; multiply_out
  | |- entry _ _ (_ *m _) _ => eapply entry_next; multiply_out
  | |- _ => eapply entry_last
  end.

Ltac entrywise :=
  let i := fresh "i" in let j := fresh "j" in
  repeat match goal with
  | |- context [invmx ?A] => move: (invmx A) => ?
  | |- context [?A^T] => move: A^T => ?
  end;
  apply/matrixP => i j; eapply entries; [multiply_out | multiply_out |];
  repeat match goal with |- context [fun_of_matrix ?A i j] => move: (fun_of_matrix A i j) => ? end.
