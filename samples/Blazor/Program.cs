using Timers;
using Timers.Components;

var builder = WebApplication.CreateBuilder(args);
builder.WebHost.UseUrls(builder.Configuration["urls"] ?? "http://127.0.0.1:5090");

// Before it is published, an app finds blazor.web.js only in Development, unless it asks.
builder.WebHost.UseStaticWebAssets();

builder.Services.AddRazorComponents().AddInteractiveServerComponents(builder.Configuration.GetSection("Circuits").Bind);
builder.Services.AddSingleton<Doorway>();
builder.Services.AddScopedFerp(Kitchen.App).AddSource<Doorway>().CheckRunners().Prerender();

await using var web = builder.Build();
web.UseAntiforgery();
web.MapStaticAssets();
web.MapRazorComponents<Root>().AddInteractiveServerRenderMode();
await web.RunAsync();
