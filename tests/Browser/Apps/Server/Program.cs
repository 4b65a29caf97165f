using Ferp.Tests.BlazorServer;

await using var web = Site.Build(WebApplication.CreateBuilder(args));
await web.RunAsync();
