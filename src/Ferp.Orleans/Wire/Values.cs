namespace Ferp.Orleans;

// What crosses the wire. A member's place is its number there, so new ones go last.

/// <summary>A message on its way. Its type is null where the JSON says which case it is.</summary>
[GenerateSerializer, Immutable, Alias("ferp.envelope")]
internal readonly record struct Envelope(string? Type, string Json, string? Id, string? TraceParent, string? TraceState);

/// <summary>A state on its way back, or else why there is none.</summary>
[GenerateSerializer, Immutable, Alias("ferp.reply")]
internal readonly record struct Reply(int Version, string Json, Failure? Failure = null)
{
    /// <summary>A caller of an earlier release knows only three kinds of failure, and expects a refusal to be thrown.</summary>
    public static async Task<Reply> OfAsync(Task<Answer<Value>> answer) => await answer.ConfigureAwait(false) switch
    {
        { Failure: { Kind: FailureKind.UnknownKind or FailureKind.UnknownMessage, HasMoved: false } refusal } => throw new InvalidOperationException(refusal.Message),
        { Failure: { } failure } => new(0, "", failure),
        { Value: var state } => new(state!.Version, state.Json),
    };
}

/// <summary>A message or a reply, or with no type, a state.</summary>
[GenerateSerializer, Immutable, Alias("ferp.value")]
internal sealed record Value(string Type, int Version, string Json)
{
    /// <summary>What a watch gives in place of a state when its key has not changed for a while.</summary>
    public static Value NoNews { get; } = new("no news", 0, "");

    public static Value Of(Payload payload) => new(payload.Type, payload.Version, payload.Json);

    public static Value OfState(int version, string json) => new("", version, json);

    public Payload ToPayload() => new(Type, Version, Json);
}

/// <summary>A message, with the name of the type of reply that its caller asks for, if it does. Its essentials are its JSON without defaults, if a silo has asked for that.</summary>
[GenerateSerializer, Immutable, Alias("ferp.call")]
internal sealed record Call(Value Message, string? Id, string? Asked, string? TraceParent, string? TraceState, string? Essentials = null);

[GenerateSerializer, Immutable, Alias("ferp.answer`1")]
internal readonly record struct Answer<T>(T? Value, Failure? Failure = null);

/// <summary>A key's state, which is its app's initial one if it is not stored.</summary>
[GenerateSerializer, Immutable, Alias("ferp.found")]
internal sealed record Found(string Key, Value State, bool IsStored);

/// <summary>Some of a kind's keys, and the one that the next page comes after, if there may be more.</summary>
[GenerateSerializer, Immutable, Alias("ferp.page")]
internal sealed record Page(Found[] Keys, string? Last)
{
    /// <summary>About how many characters of JSON go together. Orleans drops a message of over 100 MB, and its caller hears nothing.</summary>
    public const int MaxLength = 4 * 1024 * 1024;
}

/// <summary>A turn in a key's history.</summary>
[GenerateSerializer, Immutable, Alias("ferp.past")]
internal sealed record Past(long At, string Name, string? From, Value? Message, Value State, string? TraceId)
{
    public static Past Of(HistoryRow row) => new(row.At, row.Name, row.From, row.Message is null ? null : Value.Of(row.Message), Value.OfState(row.Version, row.Json), row.TraceId);

    public HistoryRow ToRow() => new(At, 0, Name, From, Message?.ToPayload(), State.Version, State.Json, TraceId);
}

/// <summary>A message from the outbox.</summary>
[GenerateSerializer, Immutable, Alias("ferp.told")]
internal sealed record Told(long Row, string FromKind, string FromKey, Value Message, string? Trace, string? Id, long Life)
{
    public static Told Of(OutboxRow row) => new(row.Row, row.From.Kind, row.From.Key, Value.Of(row.Payload), row.Trace, row.Id, row.Life);

    public OutboxRow ToRow(KeyName to) => new(new(FromKind, FromKey), to, Message.ToPayload(), Trace) { Row = Row, Id = Id, Life = Life };
}
