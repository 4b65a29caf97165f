module Program

open Microsoft.Extensions.DependencyInjection
open Microsoft.Extensions.Hosting
open Ferp.FSharp

[<EntryPoint>]
let main args =
    let builder = Host.CreateApplicationBuilder args

    builder.Services.AddSingleton<Kitchen.Grinder>()
    |> Hosting.addApp (Cafe.app () |> App.withObserver (fun step -> printfn $"step: {step.Name}"))
    |> Hosting.answer Kitchen.grind
    |> Hosting.answer Kitchen.steam
    |> Hosting.serve Kitchen.customers
    |> Hosting.checkRunners
    |> ignore

    use host = builder.Build()
    host.Start()

    let cafe =
        host.Services.GetRequiredService<Store<Cafe.Cafe>>()
        |> Store.waitFor (fun cafe -> not cafe.IsOpen && cafe.Orders.IsEmpty)
        |> Async.RunSynchronously

    for KeyValue(customer, outcome) in cafe.Done do
        printfn $"{customer}: {outcome}"

    host.StopAsync() |> Async.AwaitTask |> Async.RunSynchronously
    0
