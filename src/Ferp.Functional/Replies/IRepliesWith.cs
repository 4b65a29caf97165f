namespace Ferp.Functional;

/// <summary>Declares the type of a message's reply, so that <c>AskAsync</c> infers it: <c>record Cancel : IRepliesWith&lt;bool&gt;</c>.</summary>
public interface IRepliesWith<TReply>;
