namespace Ferp.StateMachines;

/// <summary>The error for a configuration that cannot be fired as a pure action.</summary>
internal static class ConfigurationError
{
    public static ArgumentException Because(string machine, string reason) => new($"The machine '{machine}' {reason}");
}
