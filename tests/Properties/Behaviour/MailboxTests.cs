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

    private sealed class Numbered(int sender, int number) : Turn
    {
        public int Sender => sender;

        public int Number => number;

        public override Eff? Begin(Loop loop, out Strand at) => throw new NotSupportedException();
    }
}
