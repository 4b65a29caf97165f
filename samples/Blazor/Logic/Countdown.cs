namespace Timers;

/// <summary>One timer. It runs until it is paused or has no seconds left.</summary>
public sealed record Countdown(string Name, int Seconds, int Left, bool IsPaused = false)
{
    public bool IsDone => Left == 0;

    public bool IsRunning => !IsPaused && !IsDone;
}
