using System.Globalization;
using System.Runtime.CompilerServices;
using LanguageExt.Common;

namespace Ferp.Testing;

/// <summary>Prints a value on one line, the same in every process and culture, leaving out what lies past a readable size.</summary>
internal sealed class Show
{
    private const int MaxChanges = 4;
    private const int MaxItems = 20;
    private const int MaxSorted = 10_000;
    private const int MaxText = 200;

    private int budget = 200;

    public static string Value(object? value) => new Show().Print(value);

    /// <summary>What a value that is known by its text prints, in full.</summary>
    public static string Text(object value) => value switch
    {
        Exception exception => $"{Names.Of(exception.GetType())}: {exception.Message}",
        Error error => error.Code == 0 ? error.Message : $"{error.Message} ({error.Code})",
        _ => value.ToString() ?? "",
    };

    public static string Time(TimeSpan time) => time switch
    {
        { TotalSeconds: < 1 } => Invariant($"{time.TotalMilliseconds:0.####} ms"),
        { TotalDays: >= 7 } when time.Ticks % TimeSpan.TicksPerDay == 0 => Invariant($"{time.Days} days"),
        { TotalHours: >= 1, Minutes: 0, Seconds: 0, Milliseconds: 0 } => Invariant($"{time.TotalHours} h"),
        { Seconds: 0, Milliseconds: 0 } => Invariant($"{time.TotalMinutes} min"),
        _ => Invariant($"{time.TotalSeconds:0.###} s"),
    };

    public static string Number(long number) => Invariant($"{number:N0}");

    public static string Count(long count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>Where a child's work happens, as the end of a phrase.</summary>
    public static string In(ChildPath? place) => place is null ? "" : $" in {place}";

    public static string Key(string kind, string key) => $"{kind} {Value(key)}";

    /// <summary>The key that a store is, if it is one, as the end of a phrase.</summary>
    public static string Of(TurnLoop? store) => store?.Options is { Key: { } key, Name: { } kind } ? $" of {Key(kind, key)}" : "";

    /// <summary>A message, with the key that it is for if it has one.</summary>
    public static string Sent(Eff effect) => effect is OutboxEffect { Request: TellRequest tell } ? $"{Value(tell.Message)} to {Key($"{tell.Kind}", tell.Key)}"
        : effect is ActionEffect and not SendEffect ? Names.Of(effect)
        : Value(effect);

    public static string Lines(IEnumerable<object> lines) =>
        string.Join('\n', lines.Take(MaxItems + 1).Select((line, i) => i < MaxItems ? $"  {line}" : "  …"));

    /// <summary>A request, deferred work, a timer or a subscription.</summary>
    public static string Work(object subject) => subject switch
    {
        IDelay { Value: Eff limited } delay when Names.Of(delay) == "Timeout" => $"The {Time(delay.Time)} timeout of {Names.Of(limited)}",
        IDelay { Value: OutboxNote next } delay => $"The {Time(delay.Time)} wait to try {next.Entry.Name} again",
        IDelay delay => $"{Names.Of(delay)}({Time(delay.Time)})",
        Chore chore => chore.Text,
        Delivery delivery => $"{delivery}",
        _ => Value(subject),
    };

    /// <summary>A step's name, and the first few things that it changed.</summary>
    public static string Step(Occurrence step)
    {
        var changes = Difference.Between(step.Previous, step.Value).Take(MaxChanges + 1)
            .Select((change, i) => i == MaxChanges ? "…" : $"{change.Path} {change.Left} -> {change.Right}".TrimStart());
        return $"{step.Name}{Of(step.Store.Loop)}: {string.Join(", ", changes.DefaultIfEmpty("no change"))}";
    }

    public static string Unhandled(Fault fault) => $"{fault.Kind} '{fault.Name}'{(fault.StoreKey is { } key ? $" of {Value(key)}" : "")} failed, and nothing handled it";

    /// <summary>What went wrong, and then the start of a sentence on what to do about it.</summary>
    public static string Remedy(Fault fault) =>
        $"{Text(fault.Exception)}\n{(fault.Kind is FaultKind.Effect ? "Handle it with Match or Catch" : "Mend it")}";

    private static string Invariant(FormattableString text) => FormattableString.Invariant(text);

    private static string OneLine(string text) =>
        (text.Length > MaxText ? $"{text[..MaxText]}…" : text).Replace("\r", "\\r", StringComparison.Ordinal).Replace("\n", "\\n", StringComparison.Ordinal);

    private static string Source(Sub sub) =>
        $"{(sub is DeadlineSub deadline ? $"{Names.Of(sub)}({Value(sub.Argument)}, {Value(deadline.At ?? (object)deadline.Time)})"
            : sub.Argument is IValueCarrier || (sub.Argument is IFeed && sub.Traits.Name is null) ? Value(sub.Argument)
            : sub.Argument is null || Names.Of(sub).Equals(sub.Argument) ? Names.Of(sub)
            : $"{Names.Of(sub)}({Value(sub.Argument)})")}{(sub.Traits.Key is { } key ? $" [{Value(key)}]" : "")}";

    private string Print(object? value) => --budget < 0 ? "…" : value switch
    {
        null => "null",
        string text => $"\"{OneLine(text.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal))}\"",
        char letter => $"'{OneLine(letter.ToString())}'",
        bool flag => flag ? "true" : "false",
        TimeSpan time => time < TimeSpan.Zero ? time.ToString() : Time(time),
        DateTime or DateTimeOffset => ((IFormattable)value).ToString("yyyy-MM-dd HH:mm:ss.FFFFFFFK", CultureInfo.InvariantCulture),
        Sub sub => Source(sub),
        IValueCarrier carrier => Print(carrier.Carried),
        SendEffect send => Print(send.Message),
        OutboxEffect { Request: var request } => request is TellRequest ? Print(request) : $"Outbox({Print(request)})",
        TellRequest tell => $"Tell({OneLine(Text(tell.Kind))} {Print(tell.Key)}, {Print(tell.Message)})",
        Eff effect when effect.GetType().Assembly == typeof(Eff).Assembly && effect is not IAsyncEffect { Kind: PendingKind.Request } => OneLine(effect.ToString()),
        _ => Print(value, TypeShape.OfValue(value)),
    };

    private string Print(object value, TypeShape shape) => shape.Form switch
    {
        Form.Leaf => OneLine(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""),
        Form.Text => OneLine(Text(value)),
        Form.Opaque or Form.Function => Names.Of(value),
        Form.Optional => TypeShape.Items(value).Select(item => $"Some({Print(item)})").FirstOrDefault("None"),
        Form.Sequence => $"[{Join(TypeShape.Items(value).Select(Print))}]",
        Form.Set => $"{{{Join(TypeShape.Items(value).Take(MaxSorted).Select(Inner).Order(StringComparer.Ordinal))}}}",
        Form.Map => $"{{{Join(TypeShape.Items(value).Take(MaxSorted).Select(TypeShape.Entry)
            .Select(entry => (Key: Inner(entry.Key), entry.Value)).OrderBy(entry => entry.Key, StringComparer.Ordinal)
            .Select(entry => $"{entry.Key}: {Print(entry.Value)}"))}}}",
        _ when value is ITuple tuple => $"({Join(Enumerable.Range(0, tuple.Length).Select(i => Print(tuple[i])))})",
        _ when shape.PrintsItself => OneLine(string.Join(' ', Text(value).Split('\n', StringSplitOptions.TrimEntries))),
        _ when shape.Fields.Length == 0 => Names.Of(shape.Type),
        _ => $"{Names.Of(shape.Type)} {{ {Join(shape.Fields.Select(field => $"{TypeShape.NameOf(field)} = {Print(field.GetValue(value))}"))} }}",
    };

    // Members of an unordered collection each get the same budget, so that the order they come in changes nothing.
    private string Inner(object? value) => new Show { budget = budget / 8 }.Print(value);

    private static string Join(IEnumerable<string> parts) => string.Join(", ", parts.Take(MaxItems + 1).Select((part, i) => i < MaxItems ? part : "…"));
}
