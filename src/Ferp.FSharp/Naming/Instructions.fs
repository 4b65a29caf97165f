/// Reads a method's body, as far as it takes to tell which function a closure stands for.
module internal Ferp.FSharp.Instructions

open System
open System.Reflection
open System.Reflection.Emit

type Instruction =
    /// Loads the last parameter.
    | LastArgument
    /// Loads an earlier parameter, or a variable that a closure has captured.
    | Given
    /// Loads a number or a string.
    | Constant of OpCode * int64
    | Call of token: int
    | Other of OpCode * int64

let private opCodes =
    dict
        [
            for field in typeof<OpCodes>.GetFields() do
                let code = unbox<OpCode>(field.GetValue null)
                uint16 code.Value, code
        ]

let private operandSize (code: OpCode) (il: byte[]) at =
    match code.OperandType with
    | OperandType.InlineNone -> 0
    | OperandType.ShortInlineBrTarget
    | OperandType.ShortInlineI
    | OperandType.ShortInlineVar -> 1
    | OperandType.InlineVar -> 2
    | OperandType.InlineI8
    | OperandType.InlineR -> 8
    | OperandType.InlineSwitch -> 4 + 4 * BitConverter.ToInt32(il, at)
    | _ -> 4

let private decode (il: byte[]) =
    let next at =
        if at >= il.Length then
            None
        else
            let code =
                opCodes[if il[at] = 0xFEuy then
                            0xFE00us ||| uint16 il[at + 1]
                        else
                            uint16 il[at]]

            let start = at + code.Size
            let size = operandSize code il start

            let operand =
                Array.foldBack (fun byte sum -> (sum <<< 8) ||| int64 byte) (Array.sub il start (min size 8)) 0L

            Some((code, operand), start + size)

    List.unfold next 0

let private (|Argument|_|) (code: OpCode, operand: int64) =
    if code = OpCodes.Ldarg_S || code = OpCodes.Ldarg then
        Some(int operand)
    else
        List.tryFindIndex ((=) code) [ OpCodes.Ldarg_0; OpCodes.Ldarg_1; OpCodes.Ldarg_2; OpCodes.Ldarg_3 ]

let private isConstant (code: OpCode) =
    code = OpCodes.Ldstr
    || (string code).StartsWith("ldc.", StringComparison.Ordinal)

/// A method's instructions, without those that change nothing. There are none where its body has been trimmed.
let ofMethod (method: MethodInfo) =
    let last = method.GetParameters().Length - (if method.IsStatic then 1 else 0)

    let rec read found instructions =
        match instructions with
        | [] -> List.rev found
        | Argument 0 :: (code, _) :: rest when not method.IsStatic && code = OpCodes.Ldfld -> read (Given :: found) rest
        | Argument index :: rest -> read ((if index = last then LastArgument else Given) :: found) rest
        | (code, _) :: rest when code = OpCodes.Nop || code = OpCodes.Tailcall || code = OpCodes.Ret -> read found rest
        | (code, token) :: rest when code = OpCodes.Call || code = OpCodes.Callvirt ->
            read (Call(int token) :: found) rest
        | (code, operand) :: rest when isConstant code -> read (Constant(code, operand) :: found) rest
        | (code, operand) :: rest -> read (Other(code, operand) :: found) rest

    if Runtime.CompilerServices.RuntimeFeature.IsDynamicCodeSupported then
        match method.GetMethodBody() with
        | null -> []
        | body -> body.GetILAsByteArray() |> nonNull |> decode |> read []
    else
        []
