using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Functional.DI;

/// <summary>Works out, once for an app, who serves each type of request and feed.</summary>
internal static class RunnerTable
{
    public static EffectRunners Build(AppRegistration app, StoreOptions options, IServiceProvider root)
    {
        var bindings = new Dictionary<Type, RunnerBinding>();
        var parts = app.Services.Select(service => PartOf(app, service)).Where(part => part?.App == app).ToList();
        foreach (var binding in parts.OfType<RunnerBinding>().OrderBy(binding => binding.Replaces))
        {
            bindings[binding.Invoker.Subject] = binding;
        }

        foreach (var decoration in parts.OfType<RunnerDecoration>())
        {
            var subject = decoration.Invoker.Subject;
            bindings[subject] = decoration.Around(Nearest(bindings, subject) ?? BuiltIn(app, subject, options) ?? throw new InvalidOperationException(
                $"The app '{app.Name}' decorates the runner of {Names.Of(subject)}, but has none. Add one with AddRunner."));
        }

        var scopes = new RunScopes(app, root);
        var runners = bindings.Values.Aggregate(options.Runners, (all, binding) => binding.Invoker.AddTo(all, binding, scopes));
        RunnerCheck.Enforce(app, parts.OfType<RunnerCheck>(), runners);
        return runners;
    }

    private static AppPart? PartOf(AppRegistration app, ServiceDescriptor service) =>
        !service.IsKeyedService
        && (InterfaceInvoker.Is(service.ServiceType, InterfaceInvoker.Runner) || InterfaceInvoker.Is(service.ServiceType, InterfaceInvoker.Source))
            ? new RunnerBinding(app, InterfaceInvoker.Of(service.ServiceType), services => services.GetRequiredService(service.ServiceType))
            : service.ImplementationInstance as AppPart;

    private static RunnerBinding? Nearest(Dictionary<Type, RunnerBinding> bindings, Type? subject) =>
        subject is null ? null : bindings.GetValueOrDefault(subject) ?? Nearest(bindings, subject.BaseType);

    /// <summary>The core answers its own requests with no runner object, so a decorator of one is given these.</summary>
    private static RunnerBinding? BuiltIn(AppRegistration app, Type subject, StoreOptions options) => Array.Find(
        [
            RunnerBinding.Of(app, new FunctionRunner<TimeRequest, DateTimeOffset>((_, _) => new(options.TimeProvider.GetUtcNow()))),
            RunnerBinding.Of(app, new FunctionRunner<IdRequest, Guid>((_, _) => new(Guid.NewGuid()))),
            RunnerBinding.Of(app, new FunctionRunner<RandomRequest, int>((range, _) => new(Random.Shared.Next(range.Min, range.Max)))),
        ],
        binding => binding.Invoker.Subject == subject);
}

/// <summary>The types of request and feed that an app must be able to serve.</summary>
internal sealed record RunnerCheck(AppRegistration App, Type[] Subjects) : AppPart(App)
{
    public static void Enforce(AppRegistration app, IEnumerable<RunnerCheck> checks, EffectRunners runners)
    {
        var missing = checks.SelectMany(check => check.Subjects).Distinct().Where(type => !runners.Serves(type)).Select(Names.Of);
        if (string.Join(", ", missing.Order(StringComparer.Ordinal)) is { Length: > 0 } list)
        {
            throw new InvalidOperationException(
                $"The app '{app.Name}' has no runner or source for: {list}. Add each with AddRunner or AddSource, " +
                "or leave out those that it never uses with the filter of CheckRunners.");
        }
    }
}
