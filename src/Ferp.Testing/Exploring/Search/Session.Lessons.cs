namespace Ferp.Testing;

// What the app and its properties have been seen to depend on. A search tries, and tells apart, only what something can notice.
internal sealed partial class Session
{
    private const int MaxLengths = 16;

    /// <summary>Goes up whenever more is found to matter.</summary>
    public int Lessons { get; private set; }

    public List<(History List, Type Type)> HistoryRead { get; } = [];

    /// <summary>The actions whose steps have been counted.</summary>
    public List<string> CountsRead { get; } = [];

    public bool ReadsClock { get; private set; }

    /// <summary>Whether more than the order of timers depends on the time.</summary>
    public bool NeedsRealTime { get; private set; }

    /// <summary>Lengths of time that the store measures with no timer, such as a throttle's.</summary>
    public List<TimeSpan> Spells { get; } = [];

    /// <summary>The first few lengths of time that have been seen between an input, or an answer, and a timer that comes of it.</summary>
    public List<TimeSpan> Leads { get; } = [];

    public bool Reads(History list) => HistoryRead.Exists(read => read.List == list);

    public void ReadHistory(History list, Type type)
    {
        if (Learn(HistoryRead, (list, type)) && list is History.Served)
        {
            foreach (var workInfo in WorkInfos)
            {
                workInfo.ServingMatters |= FSharpWrappers.Is(workInfo.Request, type);
            }
        }
    }

    public void ReadCount(string action) => Learn(CountsRead, action);

    /// <summary>Something has read the time of day or, if a spell is given, has measured that much time.</summary>
    public void ReadClock(TimeSpan? spell = null)
    {
        NeedRealTime();
        if (spell is null)
        {
            (Lessons, ReadsClock) = (ReadsClock ? Lessons : Lessons + 1, true);
        }
        else if (Spells.Count < MaxLengths)
        {
            Learn(Spells, spell.Value);
        }
    }

    public void NeedRealTime() => (Lessons, NeedsRealTime) = (NeedsRealTime ? Lessons : Lessons + 1, true);

    public void SawLead(TimeSpan length)
    {
        if (Leads.Count < MaxLengths && length > TimeSpan.Zero && !Leads.Contains(length))
        {
            Leads.Add(length);
            Lessons += NeedsRealTime ? 1 : 0;
        }
    }

    private bool Learn<T>(List<T> known, T lesson)
    {
        if (known.Contains(lesson))
        {
            return false;
        }

        known.Add(lesson);
        Lessons++;
        return true;
    }
}
