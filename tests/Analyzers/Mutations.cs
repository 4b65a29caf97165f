namespace Ferp.Tests.Analyzers;

public class Mutations
{
    [Fact]
    public async Task A_change_to_the_state_is_reported() => Says(await CheckMembers("""
        void Bump() => Loose++;
        static void Fill<T>(List<T> list, T item) => list.Add(item);
        (Shop, Eff) OnItself() { Loose = 1; return (this, Effects.None); } // FERP003
        static Func<Shop, (Shop, Eff)> Made() => s =>
        {
            Clear(); // FERP003
            return (s, Effects.None);
            void Clear() => s.Lines.Clear();
        };
        static (Shop, Eff) Change(Shop s)
        {
            s.Loose += 1; // FERP003
            s.Lines.Add(new("a")); // FERP003
            s.Lines?.Clear(); // FERP003
            s.Lines![0].Count++; // FERP003
            s.Slots[0] = 1; // FERP003
            s.Slots[^1] = 1; // FERP003
            System.Array.Sort(s.Slots); // FERP003
            (s.Loose, _) = (1, 2); // FERP003
            var lines = s.Lines;
            lines.RemoveAt(0); // FERP003
            foreach (var line in s.Lines) line.Count = 0; // FERP003
            s.Bump(); // FERP003
            Fill(s.Lines, new("a")); // FERP003
            Fill(new List<int>(), 1);
            return (s, Effects.None);
        }
        """), "changes 's.Lines' in place");

    [Fact]
    public Task A_copy_shares_what_it_does_not_replace() => CheckMembers("""
        record Deep(List<int> Seen) { protected Deep(Deep other) => Seen = [.. other.Seen]; }
        static void Empty(List<Line> lines) => lines.Clear();
        static (Shop, Eff) Shallow(Shop s)
        {
            var copy = s with { Count = 1 };
            var again = copy with { Slots = s.Slots };
            copy.Lines.Add(new("a")); // FERP003
            again.Lines[0].Count++; // FERP003
            again.Slots[0] = 1; // FERP003
            Empty(again.Lines); // FERP003
            s.Lines.First().Count = 1; // FERP003
            return (again, Effects.None);
        }
        static (Shop, Eff) Reassigned(Shop s) { s = s with { Count = 1 }; s = s with { Count = 2 }; s.Lines.Clear(); return (s, Effects.None); } // FERP003
        static (Shop, Eff) Replaced(Shop s) { var copy = s with { Lines = [.. s.Lines] }; (copy with { Count = 1 }).Lines.Clear(); return (copy, Effects.None); }
        static (Shop, Eff) InTurn(Shop s) { s = s with { Lines = s.Lines.ToList() }; s.Lines.Clear(); return (s, Effects.None); }
        static (Deep, Eff) Copied(Deep deep) { var copy = deep with { }; copy.Seen.Clear(); return (copy, Effects.None); }
        record Open { public List<int> Seen { get; set; } = []; }
        static (Open, Eff) Set(Open open) { var copy = open with { }; copy.Seen = [.. open.Seen]; copy.Seen.Add(1); return (copy, Effects.None); }
        """);

    [Fact]
    public Task What_a_pattern_or_a_look_up_takes_from_the_state_is_shared() => CheckMembers("""
        abstract record Phase;
        record Open(List<int> Seen) : Phase { public List<int> Copy => [.. Seen]; }
        record Desk(Phase Phase, Dictionary<int, List<int>> Trays);
        static (Desk, Eff) Change(Desk s)
        {
            if (s.Phase is Open open) open.Seen.Add(1); // FERP003
            if (s is { Phase: Open { Seen: var seen } }) seen.Add(1); // FERP003
            if (s.Trays.TryGetValue(1, out var tray)) tray.Add(1); // FERP003
            switch (1, s.Phase) { case (1, Open { Seen.Count: 0 } empty): empty.Seen.Add(1); break; } // FERP003
            if (s.Phase is not Open known) return (s, Effects.None);
            known.Seen.Clear(); // FERP003
            return (s, Effects.None);
        }
        static (Desk, Eff) Own(Desk s)
        {
            if (s.Phase is Open { Copy: var copy }) copy.Add(1);
            if (s.Phase is Open open) { open = open with { Seen = [] }; open.Seen.Add(1); }
            if ((s.Phase, new List<int>()) is (Open, var fresh)) fresh.Add(1);
            if (new Dictionary<int, List<int>>().TryGetValue(1, out var own)) own.Add(1);
            if (s.Trays.TryGetValue(1, out var tray)) { tray = [.. tray]; tray.Add(1); }
            return (s, Effects.None);
        }
        """);

    [Fact]
    public Task A_change_to_a_static_is_reported() => CheckMembers("""
        static int calls;
        static readonly List<string> Log = [];
        static int NextId() => ++calls;
        static (Shop, Eff) Change(Shop s)
        {
            calls++; // FERP003
            Log.Add("a"); // FERP003
            Interlocked.Increment(ref calls); // FERP003
            return (s with { Count = NextId() }, Effects.None); // FERP003
        }
        """);

    [Fact]
    public Task An_action_may_change_what_it_has_made() => CheckMembers("""
        record struct Tally(int Count, System.Collections.Immutable.ImmutableList<int> Seen)
        {
            public void Bump() => Count++;
        }
        class Builder { readonly List<Eff> effects = []; public Builder Add(Eff effect) { effects.Add(effect); return this; } public Eff Build() => Effects.Batch(effects); }
        [ThreadStatic] static System.Text.StringBuilder? scratch;
        List<Line> Copy => [.. Lines];
        static List<int> Fresh => [];
        static (Tally, Eff) OnCopy(Tally t) { t.Count++; t.Bump(); return (t with { Seen = t.Seen.Add(1) }, Effects.None); }
        static (Shop, Eff) Replaced(Shop s) { s = s with { }; s.Loose = 1; return (s, Effects.None); }
        static (Shop, Eff) Build(Shop s, List<string> notes)
        {
            var lines = s.Lines.ToList();
            lines.Add(new("a") { Count = 1 });
            var slots = (int[])s.Slots.Clone();
            slots[0]++;
            var either = s.Lines;
            either = [.. either];
            either.Clear();
            var next = s with { Loose = 2, Items = s.Items.Add(1) };
            next.Loose++;
            var total = 0;
            s.Items.Iter(item => total += item);
            s.Copy.Clear();
            Fresh.Add(1);
            (scratch ??= new()).Clear();
            scratch.Append(total);
            _ = (s.Slots.Reverse<int>(), s.Lines.Contains(lines[0]), new { Loose = 1 }, new List<int> { 1 });
            return (next with { Lines = lines, Slots = slots }, new Builder().Add(Effects.None).Build());
        }
        """);
}
