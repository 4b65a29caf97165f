namespace Ferp.Persistence;

/// <summary>Keeps the calls to a key in the order that they were made, while they wait to load it, to look up an id or for room.</summary>
internal sealed class CallLines
{
    private readonly Dictionary<string, Place> last = [];

    public Place Join(string key)
    {
        lock (last)
        {
            return last[key] = new(this, key, last.GetValueOrDefault(key)?.Passed ?? Task.CompletedTask);
        }
    }

    /// <summary>A call's place in line, which it gives up once its turn is in the key's queue.</summary>
    internal sealed class Place(CallLines lines, string key, Task ahead) : IDisposable
    {
        private TaskCompletionSource? passed;
        private bool hasLeft;

        public string Key => key;

        /// <summary>Ends when every earlier call has left the line.</summary>
        public Task Ahead => ahead;

        public Task Passed => (passed ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

        public void Dispose()
        {
            if (!hasLeft)
            {
                hasLeft = true;

                // One that gives up must not let those behind it pass those ahead.
                if (ahead.IsCompleted)
                {
                    Leave();
                }
                else
                {
                    ahead.ContinueWith(_ => Leave(), TaskScheduler.Default);
                }
            }
        }

        private void Leave()
        {
            lock (lines.last)
            {
                _ = passed is null ? lines.last.Remove(key) : passed.TrySetResult();
            }
        }
    }
}
