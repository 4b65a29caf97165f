using System.Text.Json.Nodes;

namespace Ferp.Persistence;

/// <summary>A message, a request or a reply as an earlier release stored it, for a migration to change.</summary>
/// <param name="Type">The name of its type, without a namespace unless two of the app's types share that name.</param>
/// <param name="Json">Its members.</param>
public sealed record StoredMessage(string Type, JsonNode Json);
