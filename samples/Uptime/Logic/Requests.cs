using Ferp.Functional;
using LanguageExt;

namespace Uptime;

/// <summary>Gets a URL, and fails unless it answers with success.</summary>
public sealed record Probe(Uri Url) : Request<Unit>;

/// <summary>Tells whoever is at the console.</summary>
public sealed record Announce(string Target, Health Health, Option<string> Problem) : Request<Unit>;

/// <summary>Tells the webhook. One that timed out may still arrive after a newer one, so each says when it was true.</summary>
public sealed record Alert(string Target, Health Health, Option<string> Problem, DateTimeOffset At) : Request<Unit>;
