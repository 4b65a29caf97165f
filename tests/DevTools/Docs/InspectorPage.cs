namespace Ferp.Tests.DevTools.Docs;

public record Account(string Email, [Sensitive] string Password);

[Sensitive]
public record GetToken(string Scope) : Request<string>;

/// <summary>The examples in docs/inspector.md.</summary>
public sealed class InspectorPage : IDisposable
{
    private readonly App<Account> app = new(new Account("ann@example.com", "hunter22"));
    private readonly string folder = Directory.CreateTempSubdirectory("ferp-devtools-").FullName;

    [Fact]
    public void In_a_host_with_a_policy()
    {
        var builder = Host.CreateEmptyApplicationBuilder(new() { EnvironmentName = Environments.Production });

        builder.Services.AddAuthorizationBuilder().AddPolicy("operators", policy => policy.RequireRole("operator"));
        builder.Services.AddFerpInspector(options => options.Policy = "operators");

        using var services = builder.Services.BuildServiceProvider();
        Assert.True(services.GetRequiredService<Inspector>().IsOn);
    }

    [Fact]
    public async Task Mapped_among_the_apps_endpoints()
    {
        var builder = WebApplication.CreateSlimBuilder(new WebApplicationOptions { EnvironmentName = Environments.Production, Args = ["--urls=http://127.0.0.1:0"] });
        builder.Services.AddAuthorizationBuilder().AddPolicy("operators", policy => policy.RequireRole("operator"));

        builder.Services.AddFerpInspector();
        var web = builder.Build();
        web.MapFerpInspector("/ops/stores").RequireAuthorization("operators");

        await using (web)
        {
            await web.StartAsync();
            Assert.Equal("/ops/stores", web.Services.GetRequiredService<Inspector>().Address?.AbsolutePath);
        }
    }

    [Fact]
    public async Task With_no_host()
    {
        // Every other test here names its environment.
        Environment.SetEnvironmentVariable("DOTNET_ENVIRONMENT", "Development");

        var options = new StoreOptions();
        await using var inspector = await Inspector.StartAsync(options);
        await using var store = app.Start(options);

        using var http = new HttpClient();
        Assert.Contains("<title>Ferp inspector</title>", await http.GetStringAsync(inspector.Address));
        Assert.Equal("Account(Email: 'ann@example.com', Password: ***)", inspector.Recorder.Store()["state"].Show());
    }

    [Fact]
    public async Task Recording_without_a_server()
    {
        var options = new StoreOptions();

        var recorder = new Recorder();
        recorder.Attach(options);
        await using var store = app.Start(options);

        recorder.Save(Path.Combine(folder, "run.ferp.json"));
        recorder.Export(Path.Combine(folder, "run.html"));

        Assert.Equal(2, Directory.GetFiles(folder).Length);
        Assert.All(Directory.GetFiles(folder), file => Assert.Contains("ann@example.com", File.ReadAllText(file)));
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);
}
