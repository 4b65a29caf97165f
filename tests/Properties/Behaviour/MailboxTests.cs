namespace Ferp.Tests.Properties.Behaviour;

public class MailboxTests
{
    /// <summary>An owner that waits on an empty inbox takes each turn the moment it is pushed, while its sender is still in Push.</summary>
    [Fact]
    [Large]
    public async Task A_turn_taken_as_it_is_pushed_comes_out_once_and_in_order()
    {
        const int Each = 1_000_000;
        var mailbox = new Mailbox();
        var next = new int[2];

        await Threads.Together(3, thread =>
        {
            for (var i = 0; i < (thread < 2 ? Each : 2 * Each); i++)
            {
                if (thread < 2)
                {
                    mailbox.Push(new Numbered(thread, i));
                }
                else if (mailbox.Take() is Numbered turn)
                {
                    Assert.Equal(next[turn.Sender]++, turn.Number);
                }
            }
        });

        Assert.Empty(mailbox.Peek());
    }

    [Fact]
    public void Turns_come_out_in_order_whenever_the_owner_looks_at_them()
    {
        var mailbox = new Mailbox();
        for (var i = 0; i < 3; i++)
        {
            Assert.Equal(Mailbox.Admission.Queued, mailbox.Admit(3));
            mailbox.Push(new Numbered(0, i));
            Assert.Equal((i + 1, i + 1), (mailbox.Length, mailbox.Peek().Count()));
        }

        Assert.Equal(Mailbox.Admission.Full, mailbox.Admit(3));
        Assert.Equal([0, 1, 2], Enumerable.Range(0, 3).Select(_ => ((Numbered)mailbox.Take()).Number));
    }

    [Fact]
    public void A_threads_budget_is_spent_by_its_ten_thousandth_queued_turn()
    {
        var (budget, turn) = (default(ThreadBudget), new Numbered(0, 0));

        Assert.False(budget.IsSpent);
        budget.Spend(turn);
        Assert.False(budget.IsSpent);
        Range(0, 9_999).Iter(_ => budget.Spend(turn));
        Assert.True(budget.IsSpent);
    }

    private sealed class Numbered(int sender, int number) : Turn
    {
        public int Sender => sender;

        public int Number => number;

        public override Eff? Begin(TurnLoop loop, out EffectCursor at) => throw new NotSupportedException();
    }
}
