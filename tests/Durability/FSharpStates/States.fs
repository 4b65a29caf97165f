namespace Ferp.Tests.FSharpStates

type OrderId = OrderId of int

type Payment =
    | Unpaid
    | Card of number: string * expires: int
    | Split of Payment * Payment

[<Struct>]
type Size =
    | Small
    | Exactly of litres: decimal

[<Struct>]
type Point = { X: int; Y: int }

type Secret = private { Code: int }

type Email = private Email of string

[<CompilationRepresentation(CompilationRepresentationFlags.UseNullAsTrueValue)>]
type Slot =
    | Free
    | Taken of int

type Order =
    {
        Payment: Payment
        Size: Size
        Note: string option
        Gift: int voption
        Answer: int option option
        Done: unit option
        Lines: (int * bool) list
        Tags: Set<int>
        Outcome: Result<int, bool>
        At: Point
        Slot: Slot
    }

    member order.IsPaid = order.Payment <> Unpaid

type Shop =
    {
        Orders: Map<OrderId, Order>
        Stock: Map<string, int>
        Owner: Email
        Safe: Secret
        Opened: {| Year: int |}
    }

[<CLIMutable>]
type Form = { Amount: decimal; Currency: string }

type Hooked =
    | Unhooked
    | Hooked of callback: (int -> int)

module Examples =
    let Shop =
        {
            Orders =
                Map
                    [
                        OrderId 7,
                        {
                            Payment = Split(Card("42", 2030), Unpaid)
                            Size = Exactly 0.5m
                            Note = Some "rush"
                            Gift = ValueNone
                            Answer = Some None
                            Done = Some()
                            Lines = [ 1, true ]
                            Tags = set [ 2; 1 ]
                            Outcome = Error false
                            At = { X = 1; Y = 2 }
                            Slot = Free
                        }
                    ]
            Stock = Map [ "tea", 3 ]
            Owner = Email "owner"
            Safe = { Code = 9 }
            Opened = {| Year = 2020 |}
        }

    let Hooks = [ Unhooked; Hooked((+) 1) ]
