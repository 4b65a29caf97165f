using FsCheck;
using FsCheck.Xunit;

namespace Ferp.Tests.Json;

[Properties(Replay = "(2024,7)", QuietOnSuccess = true)]
public class RoundTrips
{
    [Property]
    public void Sequences_keep_their_items_in_order(string?[] items)
    {
        Assert.Equal(items, Decode<Seq<string?>>(Encode(items.Select(item => item).ToSeq())).ToArray());
        Assert.Equal(items, Decode<Lst<string?>>(Encode(toList(items))).AsEnumerable());
        Assert.Equal(items, Decode<Arr<string?>>(Encode(toArray(items))).AsEnumerable());
    }

    [Property]
    public void Queues_and_stacks_come_back_after_use(int[] items, int last)
    {
        ComesBack(items.Aggregate(Que<int>.Empty.Enqueue(0), (queue, item) => queue.Enqueue(item)).Dequeue().Enqueue(last));
        ComesBack(items.Aggregate(Stck<int>.Empty, (stack, item) => stack.Push(item)));
    }

    [Property]
    public void Sets_come_back(int[] items)
    {
        ComesBack(toSet(items));
        ComesBack(toHashSet(items));
        ComesBack(LanguageExt.Set<TInt, int>.Empty.TryAddRange(items));
        ComesBack(LanguageExt.HashSet<TInt, int>.Empty.TryAddRange(items));
    }

    [Property]
    public void Maps_come_back_with_any_key((NonNull<string> Text, int Number)[] entries)
    {
        var byText = entries.Select(entry => (entry.Text.Get, entry.Number)).ToArray();
        ComesBack(LanguageExt.Map<string, int>.Empty.TryAddRange(byText));
        ComesBack(LanguageExt.HashMap<string, int>.Empty.TryAddRange(byText));
        ComesBack(LanguageExt.Map<OrdStringOrdinalIgnoreCase, string, int>.Empty.TryAddRange(byText));
        ComesBack(LanguageExt.HashMap<EqStringOrdinalIgnoreCase, string, int>.Empty.TryAddRange(byText));
        ComesBack(LanguageExt.Map<int, string>.Empty.TryAddRange(entries.Select(entry => (entry.Number, entry.Text.Get))));
        ComesBack(LanguageExt.HashMap<Point, string>.Empty.TryAddRange(entries.Select(entry => (new Point(entry.Number, 1), entry.Text.Get))));
    }

    [Property]
    public void Nested_choices_come_back(int?[] numbers, NonNull<string> text, bool flag)
    {
        var options = numbers.Select(number => number % 3 == 0 ? None : Some(Optional(number))).ToSeq();
        ComesBack(options);
        ComesBack(flag ? Right<string, Seq<Option<Option<int>>>>(options) : Left(text.Get));
        ComesBack(flag ? FinSucc(options) : Error.New(numbers.Length, text.Get, Error.New("cause")));
        ComesBack(flag ? Success<Error, Unit>(unit) : Fail<Error, Unit>(Error.New(text.Get)));
    }
}
