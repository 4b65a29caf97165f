module Ferp.Tests.FSharp.ChildTests

open Xunit
open Ferp.FSharp

type Full = Full of int

/// The child: it keeps notes, and says when it has two.
let update (Note text) (notes: string list) =
    let next = notes @ [ text ]

    next,
    (if next.Length = 2 then
         Effect.raise (Full 2)
     else
         Effect.none)

let ticking (_: string list) = [ Sub.every (seconds 3) (note "tick") ]

let loading text = [], echo text 2 |> Effect.perform Note

type Desk =
    {
        Pinned: string list
        Draft: string list option
        Files: Map<string, string list>
        Heard: string list
    }

let hear text desk =
    { desk with
        Heard = desk.Heard @ [ text ]
    },
    Effect.none

let pinned =
    Child.create _.Pinned (fun notes desk -> { desk with Pinned = notes })
    |> Child.withUpdate update
    |> Child.on (fun (Full n) -> Effect.act (hear $"pinned {n}"))

let draft =
    Child.optional _.Draft (fun notes desk -> { desk with Draft = notes })
    |> Child.withUpdate update

let files =
    Children.create _.Files (fun files desk -> { desk with Files = files })
    |> Children.withUpdate update
    |> Children.on (fun name (Full n) -> Effect.act (hear $"{name} {n}"))

let desk subscribe =
    let empty =
        {
            Pinned = []
            Draft = None
            Files = Map.empty
            Heard = []
        }

    new Rig<Desk>(App.create (empty, Effect.none) |> App.withSubscriptions subscribe)

let change (edit: Desk -> Desk) =
    Effect.act (fun desk -> edit desk, Effect.none)

[<Fact>]
let ``a fixed child takes messages and actions, and raises events`` () =
    use rig = desk (fun _ -> [])
    rig.Run(Child.send pinned (Note "a"))
    rig.Run(Effect.act (Child.liftAction pinned (update (Note "b"))))
    equal ([ "a"; "b" ], [ "pinned 2" ], []) (rig.State.Pinned, rig.State.Heard, rig.Faults)

[<Fact>]
let ``an optional child's work goes with it`` () =
    use rig = desk (Child.subscribe draft ticking)
    rig.Run(Effect.act (Child.start draft (loading "old")))
    rig.Advance 1
    rig.Run(change (fun desk -> { desk with Draft = None }))
    rig.Run(Child.send draft (Note "to no one"))
    equal None rig.State.Draft

    rig.Run(change (fun desk -> { desk with Draft = Some [] }))
    rig.Advance 3
    equal (Some [ "tick" ], []) (rig.State.Draft, rig.Faults)

[<Fact>]
let ``each child in a map has its own effects, subscriptions and events`` () =
    use rig = desk (Children.subscribe files ticking)
    rig.Run(Effect.act (Child.start files["a"] (loading "for a")))
    rig.Advance 1
    rig.Run(Effect.act (Child.start files["b"] (loading "for b")))
    rig.Advance 2
    equal (Map [ "a", [ "for a"; "tick" ]; "b", [ "for b" ] ], [ "a 2" ]) (rig.State.Files, rig.State.Heard)

    rig.Advance 1
    equal [ "a 2"; "b 2" ] rig.State.Heard

[<Fact>]
let ``a late result never reaches a new child under the same key`` () =
    use rig = desk (fun _ -> [])
    rig.Run(Effect.act (Child.start files["a"] (loading "old")))
    rig.Run(change (fun desk -> { desk with Files = Map.empty }))
    rig.Run(Effect.act (Child.start files["a"] (loading "new")))
    rig.Advance 5
    equal (Map [ "a", [ "new" ] ]) rig.State.Files

[<Fact>]
let ``children's subscriptions keep running when they are listed from another place`` () =
    use rig =
        desk (fun desk ->
            if desk.Heard.IsEmpty then
                Children.subscribe files ticking desk
            else
                desk |> Children.subscribe files (fun notes -> ticking notes))

    rig.Run(Effect.act (Child.start files["a"] ([], Effect.none)))
    rig.Advance 2
    rig.Run(Effect.act (hear "x"))
    rig.Advance 1
    equal [ "tick" ] rig.State.Files["a"]
