using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Ferp.Functional.DI;

/// <summary>
/// Gives an app its runners, sources and options. They serve this app alone. A runner or source that is registered in DI
/// under its interface serves every app. Of several for one type, the last one registered is used.
/// </summary>
public sealed class FerpBuilder<TState>
{
    private const DynamicallyAccessedMemberTypes Service = DynamicallyAccessedMemberTypes.PublicConstructors | DynamicallyAccessedMemberTypes.Interfaces;

    internal FerpBuilder(AppRegistration registration) => Registration = registration;

    /// <summary>The host's services.</summary>
    public IServiceCollection Services => Registration.Services;

    internal AppRegistration Registration { get; }

    /// <summary>
    /// Adds a class as the runner of each request that it has an <see cref="IEffectRunner{TRequest, TResult}"/> for. It is
    /// resolved from a new DI scope for each run, and is transient unless it is registered otherwise, as a typed HTTP client is.
    /// </summary>
    /// <exception cref="ArgumentException">The class is not a runner.</exception>
    public FerpBuilder<TState> AddRunner<[DynamicallyAccessedMembers(Service)] TRunner>()
        where TRunner : class => AddClass(typeof(TRunner), InterfaceInvoker.Runner, replaces: false);

    /// <summary>Adds one object that answers every run of a request.</summary>
    public FerpBuilder<TState> AddRunner<TRequest, TResult>(IEffectRunner<TRequest, TResult> runner)
        where TRequest : Request<TResult> => Add(RunnerBinding.Of(Registration, runner));

    /// <summary>Adds a function that answers a request.</summary>
    public FerpBuilder<TState> AddRunner<TRequest, TResult>(Func<TRequest, CancellationToken, ValueTask<TResult>> run)
        where TRequest : Request<TResult> => AddRunner(new FunctionRunner<TRequest, TResult>(run));

    /// <summary>Adds a function that answers a request with the services of that run's DI scope.</summary>
    public FerpBuilder<TState> AddRunner<TRequest, TResult>(Func<TRequest, IServiceProvider, CancellationToken, ValueTask<TResult>> run)
        where TRequest : Request<TResult>
    {
        ArgumentNullException.ThrowIfNull(run);
        return Add(new RunnerBinding(
            Registration,
            new RunnerInvoker<TRequest, TResult>(),
            services => new FunctionRunner<TRequest, TResult>((request, cancel) => run(request, services, cancel))));
    }

    /// <summary>Adds a class as the source of each feed that it has an <see cref="ISubscriptionSource{TFeed, TEvent}"/> for, with a DI scope for each run.</summary>
    /// <exception cref="ArgumentException">The class is not a source.</exception>
    public FerpBuilder<TState> AddSource<[DynamicallyAccessedMembers(Service)] TSource>()
        where TSource : class => AddClass(typeof(TSource), InterfaceInvoker.Source, replaces: false);

    /// <summary>Adds one object that serves every run of a feed.</summary>
    public FerpBuilder<TState> AddSource<TFeed, TEvent>(ISubscriptionSource<TFeed, TEvent> source)
        where TFeed : Feed<TEvent>
    {
        ArgumentNullException.ThrowIfNull(source);
        return Add(new RunnerBinding(Registration, new SourceInvoker<TFeed, TEvent>(), _ => source) { NeedsScope = false });
    }

    /// <summary>Adds a runner that is used instead of any other for its requests, even one registered later. Decorators still apply.</summary>
    public FerpBuilder<TState> ReplaceRunner<[DynamicallyAccessedMembers(Service)] TRunner>()
        where TRunner : class => AddClass(typeof(TRunner), InterfaceInvoker.Runner, replaces: true);

    /// <inheritdoc cref="ReplaceRunner{TRunner}()"/>
    public FerpBuilder<TState> ReplaceRunner<TRequest, TResult>(IEffectRunner<TRequest, TResult> runner)
        where TRequest : Request<TResult> => Add(RunnerBinding.Of(Registration, runner) with { Replaces = true });

    /// <inheritdoc cref="ReplaceRunner{TRunner}()"/>
    public FerpBuilder<TState> ReplaceRunner<TRequest, TResult>(Func<TRequest, CancellationToken, ValueTask<TResult>> run)
        where TRequest : Request<TResult> => ReplaceRunner(new FunctionRunner<TRequest, TResult>(run));

    /// <summary>
    /// Wraps a request's runner in a class that implements the same interface and takes it in its constructor. Its other
    /// parameters come from the run's DI scope. The last decorator added is the outermost.
    /// </summary>
    /// <exception cref="ArgumentException">The class is not a decorator of exactly one type of request.</exception>
    public FerpBuilder<TState> DecorateRunner<[DynamicallyAccessedMembers(Service)] TDecorator>()
        where TDecorator : class => Add(RunnerDecoration.Of(Registration, typeof(TDecorator)));

    /// <summary>Wraps a request's runner in a function, which is given the runner to call. The last decorator added is the outermost.</summary>
    public FerpBuilder<TState> DecorateRunner<TRequest, TResult>(
        Func<TRequest, IEffectRunner<TRequest, TResult>, CancellationToken, ValueTask<TResult>> run)
        where TRequest : Request<TResult>
    {
        ArgumentNullException.ThrowIfNull(run);
        return Add(new RunnerDecoration(
            Registration,
            new RunnerInvoker<TRequest, TResult>(),
            (inner, _) => new FunctionRunner<TRequest, TResult>((request, cancel) => run(request, (IEffectRunner<TRequest, TResult>)inner, cancel))));
    }

    /// <summary>Adds every runner and source in an assembly, apart from decorators and open generic classes.</summary>
    /// <param name="assembly">Where to look.</param>
    /// <param name="filter">Which classes to consider. The default is all.</param>
    /// <exception cref="InvalidOperationException">Two classes serve the same type.</exception>
    [RequiresUnreferencedCode(AssemblyScanner.TrimmingAdvice)]
    public FerpBuilder<TState> AddRunnersFrom(Assembly assembly, Func<Type, bool>? filter = null)
    {
        foreach (var (type, role) in AssemblyScanner.Servers(assembly, filter))
        {
            AddClass(type, role, replaces: false);
        }

        return this;
    }

    /// <summary>Fails the host's start, with a list, if this app has no runner for a type of request or no source for a type of feed.</summary>
    /// <param name="assembly">Where the requests and feeds are declared. The default is the assembly of the state's type.</param>
    /// <param name="filter">Which of them this app uses. The default is all.</param>
    [RequiresUnreferencedCode(AssemblyScanner.TrimmingAdvice)]
    public FerpBuilder<TState> CheckRunners(Assembly? assembly = null, Func<Type, bool>? filter = null) =>
        Add(new RunnerCheck(Registration, AssemblyScanner.Subjects(assembly ?? typeof(TState).Assembly, filter)));

    /// <summary>Sets the store's options, over those from the <c>Ferp</c> section of the configuration.</summary>
    public FerpBuilder<TState> Configure(Action<StoreOptions> configure)
    {
        ArgumentNullException.ThrowIfNull(configure);
        Services.Configure(Registration.OptionsName, configure);
        return this;
    }

    /// <summary>Sets the store's options from a configuration section of your choice.</summary>
    public FerpBuilder<TState> Configure(IConfiguration section)
    {
        ArgumentNullException.ThrowIfNull(section);
        if (section is IConfigurationSection { Path: var path })
        {
            Services.AddSingleton(new ChosenSection(path));
        }

        return Configure(options => StoreConfiguration.Bind(options, section));
    }

    /// <summary>Hands the opening of each of the app's stores to an opener of its own, made from that store's services.</summary>
    internal FerpBuilder<TState> OpenWith(Func<IServiceProvider, IStoreOpener<TState>> opener) => Add(new Opening<TState>(Registration, opener));

    private FerpBuilder<TState> AddClass([DynamicallyAccessedMembers(Service)] Type type, Type role, bool replaces)
    {
        foreach (var invoker in InterfaceInvoker.Required(type, role))
        {
            Add(new RunnerBinding(Registration, invoker, services => services.GetRequiredService(type)) { Replaces = replaces });
        }

        if (!type.IsAbstract)
        {
            Services.TryAddTransient(type);
        }

        return this;
    }

    private FerpBuilder<TState> Add(AppPart part)
    {
        Services.AddSingleton(part);
        return this;
    }
}
