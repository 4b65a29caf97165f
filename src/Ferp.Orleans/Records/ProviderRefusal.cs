using System.Data.Common;
using System.Net;

namespace Ferp.Orleans;

/// <summary>Tells a key or a state that a provider will never take from an outage, which passes. Providers share no exception for it.</summary>
internal static class ProviderRefusal
{
    public static void ThrowIfItIsOne(Exception failure, GrainId grain, object provider)
    {
        for (var cause = failure; cause is not null; cause = cause.InnerException)
        {
            if (IsRefusal(cause))
            {
                throw new UnstorableException($"The key '{Names.OfKey($"{grain.Key}")}', or its state, was refused by {provider}, and would be again. Nothing was applied. {cause.Message}", "$", failure);
            }
        }
    }

    private static bool IsRefusal(Exception cause) => cause switch
    {
        // Azure Table and DynamoDB check a record's size themselves.
        ArgumentException and not ArgumentNullException => true,

        // The classes of bad data and of a limit, and then SQL Server's text that is too long.
        DbException { SqlState: ['2', '2', ..] or ['5', '4', ..] } => true,
        DbException => Member(cause, "Number") is 8152 or 2628,
        _ => (Member(cause, "Status") ?? Member(cause, "StatusCode")) is 400 or 413 or HttpStatusCode.BadRequest or HttpStatusCode.RequestEntityTooLarge,
    };

    // The providers' packages are not referenced here.
    private static object? Member(Exception cause, string name) => cause.GetType().GetProperties().FirstOrDefault(property => property.Name == name)?.GetValue(cause);
}
