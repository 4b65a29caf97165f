namespace Ferp.Analyzers;

/// <summary>The warnings and hints. Each message names the cause and the mend, and each is described in docs/analyzers.md.</summary>
internal static class Rules
{
    public static readonly DiagnosticDescriptor Unrepeatable = new(
        "FERP001", "An action reads the clock or a random value",
        "This {1} reads {0}, so the same state can give different results. Ask for the value with Effects.WithNow, Effects.Random or Effects.NewId, or pass it in.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor InputOutput = new(
        "FERP002", "An action does I/O",
        "This {1} uses {0}, which reaches outside while the store waits. Return a request, or move it into Effects.Thunk or Effects.Defer.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor Mutation = new(
        "FERP003", "An action mutates its state or a static",
        "This {1} changes {0} in place, which is not undone if it throws and is seen by other readers. Return a changed copy of the state.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor StartedTask = new(
        "FERP004", "An action starts a task",
        "This {1} starts {0} before its effect runs, so the store cannot cancel or retry the work. Give Effects.Defer or Effects.Call a function that starts it.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor CapturingSource = new(
        "FERP005", "A subscription's source captures a variable",
        "This source captures {0}, so it is a new function each time it is listed, and restarts. Use a static function, and pass what varies as the argument.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor UnequalArgument = new(
        "FERP006", "A subscription's argument has no value equality",
        "This makes a new {0} each time it is listed, which is compared by reference, so the subscription restarts. Use a record, a tuple or a Seq, or make the object once.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor DroppedEffect = new(
        "FERP007", "An effect is built and dropped",
        "This {0} never runs, because building one does nothing. {1}, or discard it with '_'.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor WrongState = new(
        "FERP008", "An Act is for another state type",
        "This {2} is for {0}, but it will run where the state is {1}. Lift it with a Child, or dispatch it to its own store.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor LostItems = new(
        "FERP009", "A LanguageExt collection loses the items written in it",
        "This {0} gets none of these items, because the compiler drops the copy that its Add returns. Use a Prelude function such as Seq(a, b) or Seq1(a), or call Add.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor StringKeys = new(
        "FERP010", "Children are keyed by string in a Map",
        "A Map compares strings by the current culture, so two different keys can name one child. Keep these children in a HashMap.",
        "Ferp", DiagnosticSeverity.Info, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor LensesNeedPartial = new(
        "FERP011", "A record with lenses is not partial",
        "The lenses of {0} are written in another part of it. Declare {1} as partial.",
        "Ferp", DiagnosticSeverity.Error, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor NoLenses = new(
        "FERP012", "This type cannot have lenses",
        "{0} cannot have lenses, because {1}",
        "Ferp", DiagnosticSeverity.Error, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor LensesNameTaken = new(
        "FERP013", "The name of the lenses' class is taken",
        "The lenses of {0} go in a class named {1}, but '{2}' has that name. Rename it, or remove [Lenses] and write the lenses by hand.",
        "Ferp", DiagnosticSeverity.Error, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor UnusedResult = new(
        "FERP014", "An effect ends with a value that nothing can use",
        "This effect ends with {0}. {1}.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor UnawaitedTask = new(
        "FERP015", "An effect ends with a task that nothing awaits",
        "This effect ends with a {0} that nothing awaits, so nothing cancels it or hears if it fails. Start it with Effects.Call or Effects.Defer.",
        "Ferp", DiagnosticSeverity.Info, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor WrongMessage = new(
        "FERP016", "A message is of a type that its app does not take",
        "This message is of type {0}, but the update function of {1} takes {2}. Send a message of that type, or send this one to its own app.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor WrongReply = new(
        "FERP017", "A reply is of another type than was asked for",
        "The reply is of type {0}, but {1}, so AskAsync throws. Make the two types agree.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor LateContext = new(
        "FERP018", "A machine's context is used after its firing",
        "This function runs after the firing has ended, when '{0}' throws. Copy what it needs into a variable first, or return an action.",
        "Ferp", DiagnosticSeverity.Warning, isEnabledByDefault: true);
}
