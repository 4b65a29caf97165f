using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ferp.Tests.Properties.Behaviour;

public class MisuseTests
{
    private static readonly Lens<Map<string, int>, Map<string, int>> Whole = Lens<Map<string, int>, Map<string, int>>.New(map => map, map => _ => map);

    [Fact]
    public void Options_out_of_range_are_all_named_at_once()
    {
        var options = new StoreOptions { MaxQueueLength = 0, MaxEffectsInFlight = -1, MaxStepsPerTurn = 0, ShutdownGrace = Rig.Ms(-1), TimeProvider = null! };

        Assert.StartsWith(
            "MaxQueueLength must be at least 1, but is 0. MaxEffectsInFlight must be at least 1, but is -1. MaxStepsPerTurn must be at least 1, but is 0. " +
            "ShutdownGrace must be between zero and 49 days, but is -00:00:00.0010000. TimeProvider must not be null.",
            Assert.Throws<ArgumentException>(() => new App<int>(0).Start(options)).Message);
        Assert.StartsWith("Runners must not be null", Assert.Throws<ArgumentException>(() => new App<int>(0).Start(new() { Runners = null! })).Message);
        Assert.Throws<ArgumentException>(() => new App<int>(0).Start(new() { ShutdownGrace = TimeSpan.FromDays(50) }));
    }

    [Fact]
    public void What_cannot_work_is_refused_where_it_is_written()
    {
        (Func<object>, string)[] mistakes =
        [
            (() => new App<int>(0, null!).Start(), "initial effect is null"),
            (() => Effects.Batch(Effects.None, null!), "index 1 is null"),
            (() => Effects.Defer((Eff)null!), "Use Effects.None"),
            (() => Effects.Send(Effects.None), "An effect is not a message"),
            (() => new Ask(1).Timeout(Timeout.InfiniteTimeSpan), "For no limit, leave Timeout out"),
            (() => new Ask(1).Timeout(TimeSpan.FromDays(50)), "at most 49 days"),
            (() => Effects.Race<int>(), "at least one effect"),
            (() => Effects.All([new Ask(1)], 0), "maxConcurrency"),
            (() => Effects.Random(1, 1), "min"),
            (() => Subscriptions.Every(TimeSpan.Zero, Effects.None), "period"),
            (() => Subscriptions.For(0, _ => []).OnEnd(Effects.None), "Put OnEnd, OnError or Retry on its members"),
            (() => Child.Of(default(Lens<int, int>)), "declare it before the child"),
        ];

        Assert.All(mistakes, mistake => Assert.Contains(mistake.Item2, Assert.ThrowsAny<Exception>(mistake.Item1).Message));
    }

    [Fact]
    public void Every_public_method_refuses_null_for_a_parameter_that_is_not_nullable()
    {
        var store = new App<int>(0).Start();
        object[] instances = [store, Child.Keyed(Whole), Child.Keyed(Whole)["k"], EffectRunners.Default, Subscriptions.Job(0, Effects.None)];
        Type[] statics = [typeof(Effects), typeof(Fx), typeof(Subscriptions), typeof(ControlExtensions), typeof(EffectExtensions), typeof(ActionExtensions)];
        var methods = statics.Select(type => (Target: (object?)null, Type: type))
            .Concat(instances.Select(instance => ((object?)instance, instance is Sub ? typeof(Sub) : instance.GetType())))
            .SelectMany(owner => owner.Item2.GetMethods().Where(method => method.DeclaringType == owner.Item2).Select(method => (owner.Item1, Close(method))));
        var nullability = new NullabilityInfoContext();

        var lenient = new List<string>();
        foreach (var (target, method) in methods)
        {
            var parameters = method.GetParameters();
            foreach (var nulled in parameters.Where(p => !p.ParameterType.IsValueType && nullability.Create(p).WriteState == NullabilityState.NotNull))
            {
                var thrown = Record.Exception(() => method.Invoke(target, [.. parameters.Select(p => p == nulled ? null : Sample(p.ParameterType))]));
                lenient.AddRange(thrown?.InnerException is ArgumentNullException ? [] : [$"{method}: {nulled.Name}"]);
            }
        }

        Assert.Empty(lenient);
    }

    private static MethodInfo Close(MethodInfo method) => !method.IsGenericMethodDefinition ? method : method.MakeGenericMethod(
        [.. method.GetGenericArguments().Select(type => type.Name switch
        {
            "TRequest" or "TEffect" => typeof(Ask),
            "TFeed" => typeof(Ticks),
            "TSource" => typeof(string),
            _ => typeof(int),
        })]);

    private static object? Sample(Type type)
    {
        if (type.IsSubclassOf(typeof(Delegate)))
        {
            var invoke = type.GetMethod("Invoke")!;
            return System.Linq.Expressions.Expression.Lambda(
                type,
                System.Linq.Expressions.Expression.Default(invoke.ReturnType),
                invoke.GetParameters().Select(p => System.Linq.Expressions.Expression.Parameter(p.ParameterType))).Compile();
        }

        object[] samples = ["text", 1, Rig.Ms(1), new Ask(1), new Ticks(), Schedule.Once, Task.FromResult(Effects.None), new[] { new Ask(1) }, System.Threading.Channels.Channel.CreateUnbounded<int>().Reader, AsyncEnumerable.Empty<int>(), new Never()];
        return samples.FirstOrDefault(type.IsInstanceOfType) ?? RuntimeHelpers.GetUninitializedObject(type);
    }

    private sealed record Ticks : Feed<int>;

    private sealed class Never : IObservable<int>
    {
        public IDisposable Subscribe(IObserver<int> observer) => new MemoryStream();
    }
}
