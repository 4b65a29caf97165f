using Ferp.Functional;
using LanguageExt;

namespace Orders;

/// <summary>Calls the partners. The outbox may repeat a call, so each carries an id that is the same on every try.</summary>
public sealed class PartnerRunner(IHttpClientFactory clients)
    : IEffectRunner<Charge, Unit>, IEffectRunner<Refund, Unit>, IEffectRunner<Ship, string>, IEffectRunner<Mail, Unit>
{
    public const string Client = "partners";

    public async ValueTask<Unit> RunAsync(Charge request, CancellationToken cancel) =>
        Prelude.ignore(await PostAsync("charges", new { request.Order, request.Card, request.Cents }, cancel));

    public async ValueTask<Unit> RunAsync(Refund request, CancellationToken cancel) =>
        Prelude.ignore(await PostAsync("refunds", new { request.Order, request.Payment, request.Cents }, cancel));

    public async ValueTask<string> RunAsync(Ship request, CancellationToken cancel) =>
        await PostAsync("parcels", new { request.Order, request.Product, request.Quantity, request.Note }, cancel);

    public async ValueTask<Unit> RunAsync(Mail request, CancellationToken cancel) =>
        Prelude.ignore(await PostAsync("mails", new { request.Order, request.To, request.Template }, cancel));

    private async Task<string> PostAsync(string path, object body, CancellationToken cancel)
    {
        using var http = clients.CreateClient(Client);
        http.DefaultRequestHeaders.Add("Idempotency-Key", OutboxDelivery.Current!.Id);
        using var response = await http.PostAsJsonAsync(path, body, cancel);
        return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync(cancel);
    }
}
