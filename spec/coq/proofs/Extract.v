(** Writes the checker as OCaml. The lines below are trusted: each replaces a definition of Coq's by
    an OCaml type or function with the same meaning. [Big] is program/big.ml. *)
From Coq Require Import ZArith ExtrOcamlBasic ExtrOcamlNativeString.
Require Import Checker DistanceChecker.

Extraction Blacklist Big List String Z.

Extract Inductive positive => "Big.t" ["Big.double_plus_one" "Big.double" "Big.one"]
  "(fun odd even one p -> if Big.is_one p then one () else if Big.is_odd p then odd (Big.half p) else even (Big.half p))".
Extract Inductive N => "Big.t" ["Big.zero" ""]
  "(fun zero above n -> if Big.sign n = 0 then zero () else above n)".
Extract Inductive Z => "Big.t" ["Big.zero" "" "Big.neg"]
  "(fun zero above below z -> if Big.sign z = 0 then zero () else if Big.sign z > 0 then above z else below (Big.neg z))".

Extract Inlined Constant Pos.mul => "Big.mul".
Extract Inlined Constant Pos.eqb => "Big.equal".

Extract Inlined Constant N.add => "Big.add".
Extract Inlined Constant N.sub => "Big.natural_sub".
Extract Inlined Constant N.mul => "Big.mul".
Extract Inlined Constant N.div => "Big.floor_div".
Extract Inlined Constant N.succ => "Big.succ".
Extract Inlined Constant N.succ_pos => "Big.succ".
Extract Inlined Constant N.pred => "Big.natural_pred".
Extract Inlined Constant N.eqb => "Big.equal".
Extract Inlined Constant N.leb => "Big.leq".
Extract Inlined Constant N.ltb => "Big.lt".
Extract Constant N.compare => "fun a b -> let c = Big.compare a b in if c = 0 then Eq else if c < 0 then Lt else Gt".

Extract Inlined Constant Z.add => "Big.add".
Extract Inlined Constant Z.sub => "Big.sub".
Extract Inlined Constant Z.mul => "Big.mul".
Extract Inlined Constant Z.opp => "Big.neg".
Extract Inlined Constant Z.div => "Big.floor_div".
Extract Inlined Constant Z.modulo => "Big.floor_mod".
Extract Inlined Constant Z.gcd => "Big.gcd".
Extract Inlined Constant Z.eqb => "Big.equal".
Extract Inlined Constant Z.leb => "Big.leq".
Extract Inlined Constant Z.ltb => "Big.lt".
Extract Constant Z.compare => "fun a b -> let c = Big.compare a b in if c = 0 then Eq else if c < 0 then Lt else Gt".

Extraction Inline bind.
Extraction "extracted.ml" check check_distance.
