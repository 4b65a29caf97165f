module Program

open System.IO
open Microsoft.Extensions.DependencyInjection
open Microsoft.Extensions.Hosting
open Ferp.FSharp

let run (builder: HostApplicationBuilder) (path: string) =
    let app = Cafe.app () |> App.withObserver (fun step -> printfn $"step: {step.Name}")

    builder.Services.AddSingleton<Kitchen.Grinder>()
    |> Hosting.addApp app
    |> Hosting.persist path
    |> Hosting.answer Kitchen.grind
    |> Hosting.answer Kitchen.steam
    |> Hosting.answer Kitchen.refund
    |> Hosting.serve Kitchen.customers
    |> Hosting.checkRunners
    |> ignore

    use host = builder.Build()
    host.Start()

    let cafe =
        host.Services
        |> Hosting.storeOf app
        |> Store.waitFor (fun cafe -> not cafe.IsOpen && cafe.Orders.IsEmpty)
        |> Async.RunSynchronously

    for KeyValue(customer, outcome) in cafe.Done do
        printfn $"{customer}: {outcome}"

    host.StopAsync() |> Async.AwaitTask |> Async.RunSynchronously

/// With `--data cafe.db`, a run carries on where the last one ended or was killed. Without it, each run is a new day.
[<EntryPoint>]
let main args =
    let builder = Host.CreateApplicationBuilder args

    match builder.Configuration["data"] with
    | null ->
        let folder = Directory.CreateTempSubdirectory "cafe-"

        try
            run builder (Path.Combine(folder.FullName, "cafe.db"))
        finally
            folder.Delete true
    | path -> run builder path

    0
