(* Reading MathComp: k.+1 is k + 1; x ^+ k is a power; k%:~R is the integer k as an element of the field;
   A *m B is a matrix product, c *: A a multiple, A^T a transpose, and 1%:M the identity. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg ssrnum ssrint rat zmodp poly matrix zify ring.
Import GRing.Theory.
Local Open Scope ring_scope.
