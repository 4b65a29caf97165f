namespace Ferp.Functional.DI;

/// <summary>Something that a builder gave an app. It is kept in the service collection, in order with the ordinary services.</summary>
internal abstract record AppPart(AppRegistration App);
