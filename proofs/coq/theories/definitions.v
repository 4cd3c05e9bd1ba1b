(* The definitions of Section 1 of Perera, Bonik and Olshevsky, "A Fast Algorithm for the Inversion of
   Quasiseparable Vandermonde-like Matrices", over any field.

   Rows and columns count from 0, and 'I_n is their type. p.[x] is the value of a polynomial, and p`_i its
   coefficient of x^i. *)

Load "./imports.v".

Section Definitions.
Context {F : fieldType}.

(* Section 1.1.1: Q_0 = tau_0, and Q_k = tau_k x Q_(k-1) - a_(k-1,k) Q_(k-1) - ... - a_(0,k) Q_0. *)
Definition recurrence n (tau : nat -> F) (a : nat -> nat -> F) (Q : nat -> {poly F}) :=
  Q 0%N = (tau 0%N)%:P /\
  forall k, (0 < k < n)%N -> Q k = tau k *: ('X * Q k.-1) - \sum_(j < k) a j k *: Q j.

(* Section 1.1.1: M_Q, N_Q, W_Q, D_x and D_(1/x). *)
Definition M_ n (a : nat -> nat -> F) : 'M[F]_n :=
  \matrix_(j, k) if (j < k)%N then a j k else if j == k :> nat then 1 else 0.
Definition N_ n (tau : nat -> F) : 'M[F]_n := \matrix_(j, k) if j.+1 == k then tau k else 0.
Definition W_ n tau a : 'M[F]_n := N_ n tau *m invmx (M_ n a).
Definition diag {n} (x : 'I_n -> F) : 'M[F]_n := diag_mx (\row_i x i).
Definition diag_inv {n} (x : 'I_n -> F) : 'M[F]_n := diag (fun i => (x i)^-1).

(* Equation (1): V_Q(x). Section 5: S_PQ, whose columns hold the coefficients of Q_0, Q_1, ... *)
Definition V_ {n} (Q : nat -> {poly F}) (x : 'I_n -> F) : 'M[F]_n := \matrix_(i, k) (Q k).[x i].
Definition S_ n (Q : nat -> {poly F}) : 'M[F]_n := \matrix_(i, k) (Q k)`_i.

(* Section 1.2: the coefficients of the associated polynomials. *)
Definition tau_hat n (tau : nat -> F) k := tau (n - k)%N.
Definition a_hat n (tau : nat -> F) (a : nat -> nat -> F) j k :=
  tau (n - k)%N / tau (n - j)%N * a (n - k)%N (n - j)%N.

(* The lower shift Z_0, the exchange matrix, the column of ones, and the row [c 0 ... 0]. *)
Definition Z_ n : 'M[F]_n := \matrix_(i, j) if i == j.+1 :> nat then 1 else 0.
Definition exchange n : 'M[F]_n := \matrix_(i, j) if (i + j).+1 == n then 1 else 0.
Definition ones n : 'cV[F]_n := const_mx 1.
Definition first_only n (c : F) : 'rV[F]_n := \row_k if k == 0%N :> nat then c else 0.

End Definitions.
