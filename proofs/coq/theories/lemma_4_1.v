(* Lemma 4.1: the associated system of a quasiseparable one is quasiseparable. By Lemma 3.1, the given
   system has tau = delta and the entries a_. *)

Load "./quasiseparable.v".

Theorem lemma_4_1 (F : fieldType) n (alpha beta gamma delta theta : nat -> F) Q_hat :
  recurrence n (tau_hat n delta) (a_hat n delta (a_ alpha beta gamma theta)) Q_hat ->
  let alpha_hat k := alpha (n - k).+1 in
  let beta_hat k := gamma (n - k).+1 / delta (n - k).+1 in
  let gamma_hat k := beta (n - k).+1 * delta (n - k)%N in
  let delta_hat k := delta (n - k)%N in
  let theta_hat k := delta (n - k)%N / delta (n - k).+1 * theta (n - k).+1 in
  exists G_hat, quasiseparable n alpha_hat beta_hat gamma_hat delta_hat theta_hat G_hat Q_hat.
Proof.
case=> Q0 Qk al be ga de th; exists (G_sum al be Q_hat); split=> // [|[|k] // _|[|k] // small].
- by rewrite /G_sum big_ord0.
- exact: G_sum_step.
rewrite Qk //= -both_forms; congr (_ - _); apply: eq_bigr => -[j jk] _ /=; congr (_ *: _).
rewrite /a_hat /a_ /be /ga /th; have -> : ((n - k.+1).+1 == n - j)%N = (j.+1 == k.+1) by lia.
case: eqP => [[->]|far]; first by rewrite subnSK ?mulrN //; lia.
have -> : \prod_(j.+2 <= i < k.+1) al i = \prod_((n - k.+1).+2 <= i < n - j) alpha i.
  rewrite big_nat_rev -[j.+2]add0n -[(n - k.+1).+2]add0n !big_addn.
  have -> : (n - j - (n - k.+1).+2 = k.+1 - j.+2)%N by lia.
  by apply: eq_big_nat => i range; rewrite /al; congr alpha; lia.
rewrite (@subnSK j n); last by lia.
by move: (\prod_(_ <= _ < _) _) (_^-1) => ? ?; ring.
Qed.
