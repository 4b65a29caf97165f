namespace Ferp.Analyzers;

/// <summary>
/// Checks the code that runs with one pure function, which messages call the <c>subject</c>. What a helper does is reported
/// where the function calls it.
/// </summary>
internal sealed class PurityCheck(FerpSymbols ferp, MemberBodies bodies, string subject, Action<Diagnostic> report, CancellationToken cancel)
{
    private const int MaxHelpersPerCall = 100;

    private readonly HashSet<(string Rule, int Start)> _reported = [];
    private IOperation? _given;
    private bool _givenState;

    public void Check(IMethodSymbol action, ITypeSymbol state, IOperation body) =>
        Check(new CalledFunction(body, [.. action.Parameters.Where(parameter => parameter.Type.Is(state))], FerpSymbols.IsMemberOf(action, state)));

    /// <summary>Checks a lambda or a method group that is no action, but must be as pure as one.</summary>
    public void CheckGiven(IOperation function, bool takesState)
    {
        (_given, _givenState) = (function, takesState);
        if (function is IAnonymousFunctionOperation or IMethodReferenceOperation)
            Check(new CalledFunction(function.FunctionBody() ?? function, takesState ? [.. function.AsFunction()?.Parameters ?? []] : [], sharesThis: false));
    }

    private void Check(CalledFunction frame)
    {
        foreach (var operation in Running(frame))
        {
            if (Judge(operation, frame) is var (rule, what))
                Report(rule, operation, what);
            else
                FollowHelpers(operation, frame);
        }
    }

    private void FollowHelpers(IOperation call, CalledFunction action)
    {
        foreach (var (first, entry) in Helpers(call, action))
        {
            Queue<CalledFunction> pending = new([entry]);
            HashSet<IOperation> seen = [entry.Code];
            while (pending.Count > 0)
            {
                cancel.ThrowIfCancellationRequested();
                var frame = pending.Dequeue();
                foreach (var operation in Running(frame).Where(operation => !operation.IsFallback()))
                {
                    if (Judge(operation, frame) is var (rule, what))
                    {
                        Report(rule, call, $"{what} (through {first.Label()})");
                        continue;
                    }
                    foreach (var (_, next) in Helpers(operation, frame).Where(next => seen.Count < MaxHelpersPerCall && seen.Add(next.CalledFunction.Code)))
                        pending.Enqueue(next);
                }
            }
        }
    }

    // A function that is itself an action gets a check of its own.
    private IEnumerable<IOperation> Running(CalledFunction frame) => frame.Code.Walk(operation =>
        operation is not INameOfOperation && (operation.AsFunction() is not { } function || (operation.RunsInPlace() && ferp.StateOf(function) is null)));

    private (DiagnosticDescriptor Rule, string What)? Judge(IOperation operation, CalledFunction frame)
    {
        var member = Used(operation);
        if (member is IMethodSymbol method && ImpureMembers.StartsWork(method) && (method.IsAsync || bodies.CodeOf(method) is null))
            return (Rules.StartedTask, method.MethodKind == MethodKind.DelegateInvoke ? Quoted(operation) : method.Label());
        if (member is not null && ImpureMembers.RuleFor(member) is { } rule && !ImpureMembers.OnlyNamesStream(operation, ferp))
            return (rule, member.Label());

        if (operation is IInvocationOperation call && (call.Instance ?? call.Arguments.FirstOrDefault()?.Value) is { } receiver)
        {
            if (call.TargetMethod.ContainingType.FullName() == "System.Random" && frame.IsShared(receiver))
                return (Rules.Unrepeatable, call.TargetMethod.Label());
            var byReference = receiver.Parent is IArgumentOperation { Parameter.RefKind: RefKind.Ref };
            if (ImpureMembers.Mutates(call.TargetMethod) && (byReference ? frame.IsSharedPlace(receiver) : frame.IsShared(receiver)))
                return (Rules.Mutation, Quoted(receiver));
        }

        // x ??= y fills a cache, which changes no result.
        return operation is not ICoalesceAssignmentOperation && operation.Targets().FirstOrDefault(frame.IsSharedPlace) is { } target
            ? (Rules.Mutation, Quoted(target))
            : null;
    }

    private ISymbol? Used(IOperation operation) => operation switch
    {
        IInvocationOperation call => call.TargetMethod,
        IObjectCreationOperation creation => creation.Constructor,
        IPropertyReferenceOperation property => property.Property,
        IMethodReferenceOperation group when group == _given || group.RunsInPlace() => group.Method,
        _ => null,
    };

    private IEnumerable<(ISymbol Member, CalledFunction CalledFunction)> Helpers(IOperation operation, CalledFunction caller)
    {
        var used = Used(operation);
        var method = used as IMethodSymbol ?? (used as IPropertySymbol)?.GetMethod;

        // An asynchronous iterator runs nothing until it is read.
        if (method is null or { IsAsync: true } || method.Locations.All(location => !location.IsInSource) || HasOwnCheck(method))
            yield break;

        if (bodies.CodeOf(method) is { } code)
        {
            var shared = operation.ChildOperations.OfType<IArgumentOperation>()
                .Where(argument => caller.IsShared(argument.Value))
                .Select(argument => argument.Parameter?.OriginalDefinition).OfType<IParameterSymbol>()
                .Concat(operation == _given && _givenState ? method.OriginalDefinition.Parameters : []);
            var instance = (operation as IInvocationOperation)?.Instance ?? (operation as IMemberReferenceOperation)?.Instance;
            yield return (method, method.MethodKind == MethodKind.LocalFunction
                ? caller.Inner(code, shared)
                : new CalledFunction(code, [.. shared], caller.IsShared(instance)));
        }
        else if (operation is IObjectCreationOperation creation)
        {
            // With no constructor body to replace them, the initializers' values stay, unless this creation sets them.
            var replaced = creation.Initializer?.Initializers.SelectMany(Operations.Targets).OfType<IMemberReferenceOperation>().ToList() ?? [];
            foreach (var member in method.ContainingType.GetMembers().Where(member => member is IFieldSymbol or IPropertySymbol && !member.IsStatic))
            {
                if (!replaced.Any(target => target.Member.Is(member)) && bodies.CodeOf(member) is { } initializer)
                    yield return (member, new CalledFunction(initializer, [], sharesThis: false));
            }
        }
    }

    private bool HasOwnCheck(IMethodSymbol function) => (ferp.StateOf(function) ?? ferp.StateListedBy(function)) is not null;

    private static string Quoted(IOperation operation) => $"'{operation.Syntax}'";

    // The calls of a chain all start at one place, and get one warning between them.
    private void Report(DiagnosticDescriptor rule, IOperation at, string what)
    {
        if (_reported.Add((rule.Id, at.Syntax.SpanStart)))
            report(Diagnostic.Create(rule, at.Syntax.GetLocation(), what, subject));
    }
}
