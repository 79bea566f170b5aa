(* The integers of the extracted checker: Zarith's, with Coq's results where the two differ. *)
include Z

let is_one n = equal n one
let double n = add n n
let double_plus_one n = succ (add n n)
let half n = shift_right n 1
let natural_pred n = if sign n = 0 then zero else pred n
let natural_sub a b = if lt a b then zero else sub a b

(* In Coq, a / 0 is 0 and a mod 0 is a. *)
let floor_div a b = if sign b = 0 then zero else fdiv a b
let floor_mod a b = sub a (mul b (floor_div a b))
