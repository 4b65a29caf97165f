namespace Ferp.Functional.DI;

/// <summary>Decides what one hosted store starts from, as a page does for a store that it prerenders.</summary>
internal interface IStoreStarter<TState>
{
    /// <summary>Gives the app whose initial state and effect the store opens with. No turn has run, and none can until this returns.</summary>
    /// <param name="store">The store that is about to open.</param>
    /// <param name="app">The app as it was registered.</param>
    /// <param name="services">The store's scope.</param>
    /// <param name="isDurable">Whether a stored state, if there is one, will take the place of both.</param>
    App<TState> Prepare(Store<TState> store, App<TState> app, IServiceProvider services, bool isDurable);
}

internal sealed record Starting<TState>(AppRegistration App, Func<IStoreStarter<TState>> NewStarter) : AppPart(App);
