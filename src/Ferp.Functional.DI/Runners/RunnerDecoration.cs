using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Functional.DI;

/// <summary>Wraps whichever runner an app ends up with for a request.</summary>
internal sealed record RunnerDecoration(AppRegistration App, InterfaceInvoker Invoker, Func<object, IServiceProvider, object> Wrap) : AppPart(App)
{
    public static RunnerDecoration Of(
        AppRegistration app,
        [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors | DynamicallyAccessedMemberTypes.Interfaces)] Type decorator)
    {
        if (InterfaceInvoker.Required(decorator, InterfaceInvoker.Runner).Where(invoker => Takes(decorator, invoker.Interface)).ToArray() is not [var wrapped])
        {
            throw new ArgumentException(
                $"{Names.Of(decorator)} is not a decorator. Its constructor must take exactly one IEffectRunner<,> that the class also implements.");
        }

        var create = ActivatorUtilities.CreateFactory(decorator, [wrapped.Interface]);
        return new(app, wrapped, (inner, services) => RunScope.Own(services, create(services, [inner])));
    }

    public static bool Takes([DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors)] Type type, Type parameter) =>
        type.GetConstructors().Any(constructor => constructor.GetParameters().Any(taken => taken.ParameterType == parameter));

    public RunnerBinding Around(RunnerBinding inner) => new(App, Invoker, services => Wrap(inner.Resolve(services), services));
}
