namespace Ferp.Orleans;

/// <summary>The one grain interface of every kind. Values cross it as JSON, so a user's types need nothing of Orleans.</summary>
[Alias("ferp.store")]
internal interface IStoreGrain : IGrainWithStringKey
{
    [Alias("send")]
    Task<Reply> SendAsync(Envelope envelope);

    [Alias("read")]
    Task<Reply> ReadAsync();
}

/// <summary>A message on its way. Its type is null where the JSON says which case it is.</summary>
[GenerateSerializer, Immutable, Alias("ferp.envelope")]
internal readonly record struct Envelope(string? Type, string Json, string? Id, string? TraceParent, string? TraceState);

/// <summary>A state on its way back, or else why there is none.</summary>
[GenerateSerializer, Immutable, Alias("ferp.reply")]
internal readonly record struct Reply(int Version, string Json, Failure? Failure = null)
{
    public static Reply Of(Exception failure) => new(0, "", Failure.Of(failure));
}
