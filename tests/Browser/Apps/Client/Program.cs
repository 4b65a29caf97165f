using Ferp.Tests.BlazorClient;
using Microsoft.AspNetCore.Components.WebAssembly.Hosting;

var builder = WebAssemblyHostBuilder.CreateDefault(args);
Apps.Add(builder.Services);
await builder.Build().RunAsync();
