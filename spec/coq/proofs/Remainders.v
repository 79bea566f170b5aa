(** Rule MinimalPrime, and fractions modulo a prime [p]. The modulus 0 stands for exact arithmetic:
    it too divides a product only if it divides a factor, so one proof serves both. *)
From Coq Require Import ZArith Znumtheory.
Require Export Vectors.

Definition modulus (p : Z) : Prop := ~ (p | 1)%Z /\ forall a b, (p | a * b)%Z -> (p | a)%Z \/ (p | b)%Z.

Lemma modulus_0 : modulus 0.
Proof.
  split; [now intros ?%Z.divide_0_l|]. intros a b [-> | ->]%Z.divide_0_l%Z.mul_eq_0; auto using Z.divide_refl.
Qed.

Definition divides (p a : Z) : bool := (a mod p =? 0)%Z.

Lemma divides_spec p a : BoolSpec (p | a)%Z (~ (p | a)%Z) (divides p a).
Proof.
  unfold divides. assert (H : (a mod p = 0 <-> (p | a))%Z).
  { destruct (Z.eq_dec p 0) as [->|]; [|now apply Z.mod_divide].
    rewrite Zmod_0_r. split; [now intros ->|apply Z.divide_0_l]. }
  destruct (Z.eqb_spec (a mod p) 0); constructor; tauto.
Qed.

Definition is_prime (p : Z) : bool :=
  (1 <? p)%Z && forallb (fun d => (d <? 2)%N || negb (divides (Z.of_N d) p)) (range (Z.to_N (Z.sqrt p + 1))).

Lemma prime_modulus p : is_prime p = true -> modulus p.
Proof.
  intros [Hp%Z.ltb_lt H]%andb_prop. split; [intros ?%Z.divide_1_r; lia|].
  apply prime_mult, prime_alt. split; trivial. intros a Ha [b Hb].
  assert (Hsmall : forall d, (1 < d)%Z -> (d * d <= p)%Z -> ~ (d | p)%Z).
  { intros d ? Hd%Z.sqrt_le_square; try lia. pose proof (all_in H (Z.to_N d)) as T. cbv beta in T.
    rewrite in_range, Z2N.id in T by lia.
    destruct (N.ltb_spec (Z.to_N d) 2), (divides_spec d p); try lia. assumption. }
  assert (1 < b)%Z by nia.
  destruct (Z.le_ge_cases a b); [apply (Hsmall a); [| |exists b]|apply (Hsmall b); [| |exists a]]; nia.
Qed.

(** An inverse of [b] modulo [a], by Euclid's algorithm. Its result is checked. *)
Fixpoint euclid (fuel : nat) (a b x y : Z) : Z :=
  match fuel with
  | S fuel => if (b =? 0)%Z then x else euclid fuel b (a mod b)%Z y (x - a / b * y)%Z
  | O => x
  end.

Section Modulo.
  Variable p : Z.

  Definition has_remainder (q : Q) : bool := negb (divides p (Zpos (Qden q))).

  Definition remainder (q : Q) : Q :=
    if (p =? 0)%Z then q else
    let d := Zpos (Qden q) in
    if (d =? 1)%Z then inject_Z (Qnum q mod p) else
    let r := (Qnum q * euclid 64 p (d mod p) 0 1 mod p)%Z in
    if has_remainder q && divides p (Qnum q - r * d) then inject_Z r else q.

  (** The fractions that have a remainder, and those whose remainder is 0. *)
  Definition whole (q : Q) : Prop := exists a b, ~ (p | b)%Z /\ q * inject_Z b == inject_Z a.
  Definition null (q : Q) : Prop := exists r, whole r /\ q == inject_Z p * r.

  Global Instance whole_proper : Morphisms.Proper (Qeq ==> iff) whole.
  Proof. intros x y E. unfold whole. now setoid_rewrite E. Qed.

  Global Instance null_proper : Morphisms.Proper (Qeq ==> iff) null.
  Proof. intros x y E. unfold null. now setoid_rewrite E. Qed.

  Hypothesis Hp : modulus p.

  Lemma whole_integer a : whole (inject_Z a).
  Proof. exists a, 1%Z. split; [apply Hp|apply Qmult_1_r]. Qed.

  Lemma whole_plus x y : whole x -> whole y -> whole (x + y).
  Proof.
    intros (a & b & Hb & Ex) (c & d & Hd & Ey). exists (a * d + c * b)%Z, (b * d)%Z.
    split; [now intros []%Hp|]. rewrite inject_Z_plus, !inject_Z_mult, <- Ex, <- Ey. ring.
  Qed.

  Lemma whole_times x y : whole x -> whole y -> whole (x * y).
  Proof.
    intros (a & b & Hb & Ex) (c & d & Hd & Ey). exists (a * c)%Z, (b * d)%Z.
    split; [now intros []%Hp|]. rewrite !inject_Z_mult, <- Ex, <- Ey. ring.
  Qed.

  Lemma times_denominator q : q * inject_Z (Zpos (Qden q)) == inject_Z (Qnum q).
  Proof. unfold Qeq, Qmult; simpl. lia. Qed.

  Lemma has_remainder_whole q : has_remainder q = true -> whole q.
  Proof.
    unfold has_remainder. destruct (divides_spec p (Zpos (Qden q))); [easy|].
    exists (Qnum q), (Zpos (Qden q)). auto using times_denominator.
  Qed.

  Lemma null_zero q : q == 0 -> null q.
  Proof. exists 0. split; [apply (whole_integer 0)|lra]. Qed.

  Lemma null_linear x c y : null x -> whole c -> null y -> null (x + c * y).
  Proof.
    intros (r & Hr & ->) Hc (t & Ht & ->). exists (r + c * t). split; [auto using whole_plus, whole_times|ring].
  Qed.

  Lemma null_sum x y z : null x -> null y -> z == x + y -> null z.
  Proof. intros Hx Hy E. setoid_replace z with (x + 1 * y) by lra. apply null_linear; trivial. apply (whole_integer 1). Qed.

  Lemma null_difference x y z : null x -> null y -> z == x - y -> null z.
  Proof. intros Hx Hy E. setoid_replace z with (x + -1 * y) by lra. apply null_linear; trivial. apply (whole_integer (-1)). Qed.

  Lemma null_whole q : null q -> whole q.
  Proof. intros (r & Hr & ->). auto using whole_times, whole_integer. Qed.

  Lemma null_dot {K} (m : list (K * Q)) u v : forallb (fun e => has_remainder (snd e)) m = true ->
    (forall s, null (u s - v s)) -> null (dot m u - dot m v).
  Proof.
    intros Hm H. induction m as [|[s q] m IH]; simpl in *; [now apply null_zero|].
    apply andb_prop in Hm as [Hq%has_remainder_whole Hm%IH].
    eapply null_proper; [|apply (null_linear _ _ _ Hm Hq (H s))]. ring.
  Qed.

  Lemma null_remainder q : null (q - remainder q).
  Proof.
    assert (H : forall r, ~ (p | Zpos (Qden q))%Z -> (p | Qnum q - r * Zpos (Qden q))%Z -> null (q - inject_Z r)).
    { intros r Hd [k Hk]. exists (k # Qden q). split; [exists k, (Zpos (Qden q)); split; [easy|apply (times_denominator (k # _))]|].
      unfold Qeq, Qminus, Qplus, Qopp, Qmult; simpl. rewrite Pos.mul_1_r. f_equal. lia. }
    unfold remainder. destruct (Z.eqb_spec p 0); [apply null_zero; ring|]. cbv zeta.
    destruct (Z.eqb_spec (Zpos (Qden q)) 1) as [E|_].
    - apply H; rewrite E; [apply Hp|]. exists (Qnum q / p)%Z. rewrite Z.mod_eq by trivial. ring.
    - set (r := (_ mod p)%Z). unfold has_remainder.
      destruct (divides_spec p (Zpos (Qden q))), (divides_spec p (Qnum q - r * Zpos (Qden q))); cbn [negb andb];
        auto; apply null_zero; ring.
  Qed.

  Definition remainders (m : row) : row :=
    if (p =? 0)%Z then m else fold_right (fun e => push (fst e) (remainder (snd e))) [] m.

  Lemma null_remainders m s : null (entry m s - entry (remainders m) s).
  Proof.
    unfold remainders, entry. destruct Z.eqb; [apply null_zero; ring|].
    induction m as [|[t q] m IH]; simpl; [now apply null_zero|]. rewrite dot_push.
    unfold unit_vector at 1 3. destruct N.eqb.
    - apply (null_sum _ _ _ IH (null_remainder q)). ring.
    - eapply null_proper; [|apply IH]. ring.
  Qed.

  Lemma invertible u q : null (u - q) -> divides p (Qnum q) = false ->
    exists r, whole r /\ u * r == 1.
  Proof.
    intros (t & (a & b & Hb & Et) & Eu) Hn. destruct (divides_spec p (Qnum q)) as [|Hq]; [easy|].
    set (d := Zpos (Qden q)). set (n := (Qnum q * b + p * (a * d))%Z).
    assert (Hnot : ~ (p | n)%Z).
    { intros [k Hk]. destruct (proj2 Hp (Qnum q) b); auto. exists (k - a * d)%Z. lia. }
    assert (Hzero : ~ inject_Z n == 0).
    { intros E%(inject_Z_injective n 0). rewrite E in Hnot. apply Hnot, Z.divide_0_r. }
    assert (E : u * inject_Z (d * b) == inject_Z n).
    { unfold n. rewrite inject_Z_plus, !inject_Z_mult, <- Et, <- times_denominator.
      setoid_replace u with (q + inject_Z p * t) by lra. fold d. ring. }
    exists (inject_Z (d * b) / inject_Z n). split.
    - exists (d * b)%Z, n. split; trivial. now field.
    - unfold Qdiv. rewrite Qmult_assoc, E. now field.
  Qed.
End Modulo.

Lemma null_exact q : null 0 q -> q == 0.
Proof. intros (r & _ & ->). apply Qmult_0_l. Qed.
