module Ferp.Tests.FSharp.SampleTests

open System
open System.Diagnostics
open System.IO
open FsCheck.FSharp
open Xunit
open Ferp.FSharp
open Ferp.FSharp.Testing

/// The sample's copy here lacks the libraries that this project has from ASP.NET, so it runs on this project's.
let run (arguments: string list) =
    let own = Path.Combine(AppContext.BaseDirectory, "Ferp.Tests.FSharp")

    let host =
        [
            "exec"
            "--runtimeconfig"
            $"{own}.runtimeconfig.json"
            "--depsfile"
            $"{own}.deps.json"
        ]

    let start =
        ProcessStartInfo(
            "dotnet",
            host @ typeof<Cafe.Cafe>.Assembly.Location :: arguments,
            RedirectStandardOutput = true
        )

    use sample = nonNull (Process.Start start)

    try
        let output = sample.StandardOutput.ReadToEndAsync().WaitAsync(seconds 120).Result
        sample.WaitForExit()
        equal 0 sample.ExitCode
        Assert.Contains("table 1: Served \"two shots with steamed milk\"", output)
        Assert.Contains("table 2: Served \"one shot with no milk\"", output)
        Assert.Contains("table 3: Refunded \"no chocolate left\"", output)
        output
    finally
        sample.Kill()

[<Fact>]
let ``the sample runs to its end`` () = Assert.Contains("step: Made", run [])

[<Fact; Trait("Category", "Long")>]
let ``given a file, the sample remembers whom it has served`` () =
    use folder = new Folder()
    let day () = run [ "--data"; folder.File "cafe.db" ]

    Assert.Contains("step: Made", day ())
    Assert.DoesNotContain("step: Made", day ())

let explore (app: App<Cafe.Cafe>) =
    Explore.app app
    |> Explore.inputs
        [
            Input.emit (fun Cafe.Door _ -> Gen.elements [ "ann", Order.Latte; "bob", Order.Mocha ])
        ]
    |> Explore.answer (fun (Order.Grind _) -> "coffee")
    |> Explore.answer (fun (Order.Steam _) -> "milk")
    |> Explore.mayFail Order.Grind
    |> Explore.mayFail Order.Steam
    |> Explore.mayEnd (nameof Cafe.Door)
    |> Explore.mayCrash 2
    |> Explore.whenQuiet "no customer is left waiting" (fun cafe -> cafe.Orders.IsEmpty)
    |> Explore.whenQuietWith "just those who got no drink get their money" (fun cafe world ->
        let unserved = cafe.Done |> Map.filter (fun _ outcome -> outcome.IsRefunded)
        Set(World.served Cafe.Refund world) = Set unserved.Keys)

let search = Search.seeded 1 |> Search.schedules 300

[<Fact>]
let ``the cafe serves or refunds everyone, through crashes`` () =
    explore (Cafe.app ())
    |> Explore.sometimesWith "a refund is paid after a crash" (fun _ world ->
        world.Crashes > 0 && not (World.served Cafe.Refund world).IsEmpty)
    |> Explore.check search

let broken (app: App<Cafe.Cafe>) =
    match explore app |> Explore.search search with
    | Ok coverage -> failwith coverage.Summary
    | Error failure ->
        Assert.Contains(failure.Steps, fun (step: string) -> step.Contains "crashes")
        failure.Name

[<Fact>]
let ``a crash would lose a drink that was made by a plain effect`` () =
    let update msg (cafe: Cafe.Cafe) =
        match msg with
        | Cafe.Ordered(customer, drink) when not (cafe.Done.ContainsKey customer) ->
            cafe |> Child.start Cafe.orders[customer] (drink, Order.prepare drink)
        | _ -> Cafe.update msg cafe

    Cafe.app ()
    |> App.withUpdate update
    |> App.withSubscriptions (fun cafe -> Cafe.subscribe { cafe with Orders = Map.empty })
    |> broken
    |> equal "no customer is left waiting"

[<Fact>]
let ``a crash would lose a refund that was not in the outbox`` () =
    let update msg cafe =
        match msg with
        | Cafe.Finished(customer, Order.Refunded _) ->
            fst (Cafe.update msg cafe), Fx.request (Cafe.Refund customer) |> Effect.ofUnit
        | _ -> Cafe.update msg cafe

    Cafe.app ()
    |> App.withUpdate update
    |> broken
    |> equal "just those who got no drink get their money"
