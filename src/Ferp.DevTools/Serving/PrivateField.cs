using System.Reflection;

namespace Ferp.DevTools;

/// <summary>Reads what one of ASP.NET Core's builders wraps. Each caller stays closed if it finds nothing.</summary>
internal static class PrivateField
{
    public static T? Of<T>(object? owner)
        where T : class =>
        owner?.GetType().GetFields(BindingFlags.Instance | BindingFlags.NonPublic).Select(field => field.GetValue(owner)).OfType<T>().FirstOrDefault();
}
